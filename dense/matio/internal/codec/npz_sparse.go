package codec

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// sparseFormatMember is where scipy.sparse.save_npz names its layout.
const sparseFormatMember = "format"

func isSciPySparse(members []namedData) bool {
	return len(findMember(members, sparseFormatMember).texts) == 1 && findMember(members, "shape").name != "" && findMember(members, "data").name != ""
}

func sciPySparse(members []namedData, limit int) (Array, error) {
	format := findMember(members, sparseFormatMember).texts[0]
	a, err := sciPyMatrix(members, format, limit)
	if err != nil {
		return Array{}, fmt.Errorf("SciPy's sparse %s matrix: %w", lex.Quote(format), err)
	}
	return a, nil
}

func sciPyMatrix(members []namedData, format string, limit int) (a Array, err error) {
	names, isRead := map[string][2]string{"csr": {"indptr", "indices"}, "csc": {"indices", "indptr"}, "coo": {"row", "col"}}[format]
	data := findMember(members, "data")
	switch {
	case !isRead:
		return a, errors.New("only csr, csc and coo are read; convert it with tocsr()")
	case data.refusal != nil:
		return a, data.refusal
	case data.Imag != nil:
		return a, errors.New("it is complex; save its toarray() instead")
	}
	shape, err := indicesBelow(findMember(members, "shape").Values, "shape", 2, math.MaxInt32)
	if err != nil {
		return a, err
	}
	if err := checkSparseSize("its shape", int(shape[0]), int(shape[1]), len(data.Values), limit); err != nil {
		return a, err
	}
	var positions [2][]int32
	for axis, name := range names {
		if values := findMember(members, name).Values; name == "indptr" {
			positions[axis], err = expandStarts(values, int(shape[axis]), len(data.Values))
		} else {
			positions[axis], err = indicesBelow(values, name, len(data.Values), int(shape[axis]))
		}
		if err != nil {
			return a, err
		}
	}
	return Array{Shape: []int{int(shape[0]), int(shape[1])}, Entries: &Entries{positions[rowAxis], positions[columnAxis], data.Values}}, nil
}

// indicesBelow converts the member of that name, which must have count whole numbers from 0 to end − 1.
func indicesBelow(values []float64, name string, count, end int) ([]int32, error) {
	if len(values) != count {
		return nil, fmt.Errorf("%s has %d entries, not %d", name, len(values), count)
	}
	indices := make([]int32, count)
	for e, v := range values {
		if v < 0 || v >= min(float64(end), math.MaxInt32) || v != math.Trunc(v) {
			return nil, fmt.Errorf("entry %d of %s is %v, not a whole number from 0 to %d", e+1, name, v, end-1)
		}
		indices[e] = int32(v)
	}
	return indices, nil
}

// expandStarts turns where each row or column starts into the row or column of each entry.
func expandStarts(values []float64, length, entries int) ([]int32, error) {
	starts, err := indicesBelow(values, "indptr", length+1, entries+1)
	if err != nil {
		return nil, err
	}
	if starts[0] != 0 || int(starts[length]) != entries || !slices.IsSorted(starts) {
		return nil, fmt.Errorf("indptr does not rise from 0 to %d, the number of entries", entries)
	}
	indices := make([]int32, entries)
	for i := range length {
		for e := starts[i]; e < starts[i+1]; e++ {
			indices[e] = int32(i)
		}
	}
	return indices, nil
}

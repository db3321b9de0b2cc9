package codec

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// sparseFormatMember is where scipy.sparse.save_npz names its layout.
const sparseFormatMember = "format"

// positionMembers names the members that give the rows and the columns of the entries, in each layout.
var positionMembers = map[string][2]string{
	"csr": {"indptr", "indices"},
	"csc": {"indices", "indptr"},
	"coo": {"row", "col"},
}

func isSciPySparse(all members) bool {
	return len(all.find(sparseFormatMember).texts) == 1 && all.find("shape").name != "" && all.find("data").name != ""
}

func sciPySparse(all members, room *budget) (Array, error) {
	layout := all.find(sparseFormatMember).texts[0]
	array, err := sciPyMatrix(all, layout, room)
	if err != nil {
		return Array{}, fmt.Errorf("SciPy's sparse %s matrix: %w", lex.Quote(layout), err)
	}
	return array, nil
}

func sciPyMatrix(all members, layout string, room *budget) (Array, error) {
	names, isRead := positionMembers[layout]
	data := all.find("data")
	switch {
	case !isRead:
		return Array{}, errors.New("only csr, csc and coo are read; convert it with tocsr()")
	case data.refusal != nil:
		return Array{}, data.refusal
	case data.Imag != nil:
		return Array{}, errors.New("it is complex; save its toarray() instead")
	}
	sides, err := indicesBelow(all.find("shape").Values, "shape", 2, math.MaxInt32)
	if err != nil {
		return Array{}, err
	}
	shape := []int{int(sides[rowAxis]), int(sides[columnAxis])}
	err = room.spendSparse(shape, 0) // the members have paid for the entries
	if err != nil {
		return Array{}, err
	}

	var positions [2][]int32
	for axis, name := range names {
		values := all.find(name).Values
		if name == "indptr" {
			positions[axis], err = expandStarts(values, shape[axis], len(data.Values))
		} else {
			positions[axis], err = indicesBelow(values, name, len(data.Values), shape[axis])
		}
		if err != nil {
			return Array{}, err
		}
	}
	entries := &Entries{Rows: positions[rowAxis], Cols: positions[columnAxis], Values: data.Values}
	if data.isBoolean {
		entries.countTruthsOnce()
	}
	return Array{Shape: shape, Entries: entries}, nil
}

// countTruthsOnce makes each repeat of a true entry 0. Booleans add up as 1 + 1 = 1, which numbers do not.
func (e *Entries) countTruthsOnce() {
	var truths []int32
	for at, v := range e.Values {
		if v != 0 {
			truths = append(truths, int32(at))
		}
	}
	byPosition := func(a, b int32) int {
		return cmp.Or(cmp.Compare(e.Rows[a], e.Rows[b]), cmp.Compare(e.Cols[a], e.Cols[b]))
	}
	slices.SortFunc(truths, byPosition)
	for k := 1; k < len(truths); k++ {
		if byPosition(truths[k-1], truths[k]) == 0 {
			e.Values[truths[k]] = 0
		}
	}
}

// indicesBelow converts the member of that name, which must have count whole numbers from 0 to end − 1.
func indicesBelow(values []float64, name string, count, end int) ([]int32, error) {
	if len(values) != count {
		return nil, fmt.Errorf("%s has %d entries, not %d", name, len(values), count)
	}
	indices := make([]int32, count)
	for e, v := range values {
		if !isIndex(v, end) {
			return nil, fmt.Errorf("entry %d of %s is %v, not a whole number from 0 to %d", e+1, name, v, end-1)
		}
		indices[e] = int32(v)
	}
	return indices, nil
}

// isIndex reports a whole number from 0 to end − 1 that fits an int32.
func isIndex(v float64, end int) bool {
	return v >= 0 && v < min(float64(end), math.MaxInt32) && v == math.Trunc(v)
}

// expandStarts turns where each row or column starts into the row or column of each entry.
func expandStarts(values []float64, length, entries int) ([]int32, error) {
	starts, err := indicesBelow(values, "indptr", length+1, entries+1)
	if err != nil {
		return nil, err
	}
	spansEntries := starts[0] == 0 && int(starts[length]) == entries
	if !spansEntries || !slices.IsSorted(starts) {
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

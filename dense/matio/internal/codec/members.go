package codec

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/dense/matio/internal/store"
)

// namedData is one member of an .npz archive or a JSON object, or one of Octave's variables.
type namedData struct {
	name string
	Array
	texts   []string // its items, kept only where they may be needed
	refusal error    // why it cannot be the input
	isAside bool     // it is text or the like, which only accompanies the input
}

// labelMembers names the members that label each axis.
var labelMembers = [2]string{"row_labels", "col_labels"}

func isLabelMember(name string) bool { return slices.Contains(labelMembers[:], name) }

// isWanted reports whether a member needs reading, given Options.Array.
func isWanted(name, picked string) bool { return picked == "" || name == picked || isLabelMember(name) }

// textCost is how many numbers a string that is kept counts as.
func textCost(bytes int) int { return 2 + bytes/8 }

var errNoArrays = errors.New("the file holds no arrays of numbers")

// chooseArray returns the member that is picked, or else the evident one, with its labels.
func chooseArray(members []namedData, picked string) (data Array, err error) {
	if picked != "" {
		data, err = arrayNamed(members, picked)
	} else {
		data, err = evidentArray(members)
	}
	if err != nil {
		return Array{}, err
	}
	labels := [2][]string{findMember(members, labelMembers[rowAxis]).texts, findMember(members, labelMembers[columnAxis]).texts}
	fits := func(axis int) bool { return labels[axis] == nil || len(labels[axis]) == data.Shape[axis] }
	if len(data.Shape) == 2 && fits(rowAxis) && fits(columnAxis) {
		data.Labels = labels
	}
	var unused []string
	for _, member := range members {
		if axis := slices.Index(labelMembers[:], member.name); member.isAside && (axis < 0 || data.Labels[axis] == nil) {
			unused = append(unused, member.name)
		}
	}
	if picked == "" && unused != nil {
		data.warn("left out " + lex.QuoteAll(unused) + ", beside the array that was read")
	}
	return data, nil
}

// findMember returns the zero value if there is none of that name.
func findMember(members []namedData, name string) namedData {
	if i := slices.IndexFunc(members, func(m namedData) bool { return m.name == name }); i >= 0 {
		return members[i]
	}
	return namedData{}
}

func memberNames(members []namedData) string {
	names := make([]string, len(members))
	for i, member := range members {
		names[i] = member.name
	}
	return lex.QuoteAll(names)
}

func arrayNamed(members []namedData, name string) (Array, error) {
	named := slices.DeleteFunc(slices.Clone(members), func(m namedData) bool { return m.name != name })
	switch {
	case len(members) == 0:
		return Array{}, errNoArrays
	case len(named) == 0:
		return Array{}, fmt.Errorf("--array: there is no array named %s among %s", lex.Quote(name), memberNames(members))
	case len(named) > 1:
		return Array{}, fmt.Errorf("--array: %d arrays are named %s", len(named), lex.Quote(name))
	}
	return named[0].Array, named[0].refusal
}

// evidentArray returns the only array, the stack of arr_0, arr_1, ..., or the only one with three axes.
func evidentArray(members []namedData) (Array, error) {
	arrays := slices.DeleteFunc(slices.Clone(members), func(m namedData) bool { return m.isAside })
	switch {
	case len(members) == 0:
		return Array{}, errNoArrays
	case len(members) == 1:
		return members[0].Array, members[0].refusal
	case len(arrays) == 0:
		return Array{}, fmt.Errorf("%w, only %s", errNoArrays, memberNames(members))
	case len(arrays) == 1:
		return arrays[0].Array, arrays[0].refusal
	}
	var stacks, others []namedData
	for _, array := range arrays {
		switch {
		case array.refusal != nil:
			return Array{}, fmt.Errorf("%w; --array NAME picks one of %s", array.refusal, memberNames(arrays))
		case len(array.Shape) == 3:
			stacks = append(stacks, array)
		default:
			others = append(others, array)
		}
	}
	if numbered := inNumericOrder(arrays); numbered != nil {
		stack, err := stackOf(numbered)
		if err != nil {
			return Array{}, fmt.Errorf("%w; --array NAME picks one of %s", err, memberNames(arrays))
		}
		return stack, nil
	}
	if len(stacks) != 1 {
		return Array{}, fmt.Errorf("the file holds %d arrays (%s); --array NAME picks one", len(arrays), memberNames(arrays))
	}
	data := stacks[0].Array
	data.warn(fmt.Sprintf("read the array %s and left out %s", lex.Quote(stacks[0].name), memberNames(others)))
	return data, nil
}

// inNumericOrder returns the members sorted if they are exactly arr_0, arr_1, ...
func inNumericOrder(members []namedData) []namedData {
	sorted := make([]namedData, len(members))
	for _, member := range members {
		digits, isNumbered := strings.CutPrefix(member.name, "arr_")
		i, err := strconv.Atoi(digits)
		if !isNumbered || err != nil || i < 0 || i >= len(sorted) || sorted[i].name != "" {
			return nil
		}
		sorted[i] = member
	}
	return sorted
}

func stackOf(members []namedData) (Array, error) {
	first := members[0]
	for i, member := range members {
		if len(member.Shape) != 2 {
			return Array{}, fmt.Errorf("%s is %s, not a matrix", member.name, store.DescribeShape(member.Shape))
		}
		if member.Entries != nil {
			return Array{}, fmt.Errorf("%s is sparse, and cannot be stacked", member.name)
		}
		if !slices.Equal(member.Shape, first.Shape) {
			return Array{}, fmt.Errorf("matrix %d (%s) is %s, but matrix 1 is %s", i+1, member.name, store.JoinInts(member.Shape, "x"), store.JoinInts(first.Shape, "x"))
		}
	}
	stack := Array{Shape: append([]int{len(members)}, first.Shape...), Values: make([]float64, 0, len(members)*len(first.Values))}
	for _, member := range members {
		stack.Values = append(stack.Values, member.Values...)
		stack.Gaps = append(stack.Gaps, member.Gaps...)
	}
	for i, member := range members {
		if member.Imag == nil {
			continue
		}
		if stack.Imag == nil {
			stack.Imag = make([]float64, len(stack.Values))
		}
		copy(stack.Imag[i*len(first.Values):], member.Imag)
	}
	return stack, nil
}

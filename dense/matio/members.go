package matio

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// namedData is one member of an .npz archive or a JSON object, or one of Octave's variables.
type namedData struct {
	name string
	Data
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
func chooseArray(members []namedData, picked string) (data Data, err error) {
	if picked != "" {
		data, err = arrayNamed(members, picked)
	} else {
		data, err = evidentArray(members)
	}
	if err != nil {
		return Data{}, err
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
		data.warn("left out " + quoteAll(unused) + ", beside the array that was read")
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
	return quoteAll(names)
}

func arrayNamed(members []namedData, name string) (Data, error) {
	named := slices.DeleteFunc(slices.Clone(members), func(m namedData) bool { return m.name != name })
	switch {
	case len(members) == 0:
		return Data{}, errNoArrays
	case len(named) == 0:
		return Data{}, fmt.Errorf("--array: there is no array named %s among %s", quote(name), memberNames(members))
	case len(named) > 1:
		return Data{}, fmt.Errorf("--array: %d arrays are named %s", len(named), quote(name))
	}
	return named[0].Data, named[0].refusal
}

// evidentArray returns the only array, the stack of arr_0, arr_1, ..., or the only one with three axes.
func evidentArray(members []namedData) (Data, error) {
	arrays := slices.DeleteFunc(slices.Clone(members), func(m namedData) bool { return m.isAside })
	switch {
	case len(members) == 0:
		return Data{}, errNoArrays
	case len(members) == 1:
		return members[0].Data, members[0].refusal
	case len(arrays) == 0:
		return Data{}, fmt.Errorf("%w, only %s", errNoArrays, memberNames(members))
	case len(arrays) == 1:
		return arrays[0].Data, arrays[0].refusal
	}
	var stacks, others []namedData
	for _, array := range arrays {
		switch {
		case array.refusal != nil:
			return Data{}, fmt.Errorf("%w; --array NAME picks one of %s", array.refusal, memberNames(arrays))
		case len(array.Shape) == 3:
			stacks = append(stacks, array)
		default:
			others = append(others, array)
		}
	}
	if numbered := inNumericOrder(arrays); numbered != nil {
		stack, err := stackOf(numbered)
		if err != nil {
			return Data{}, fmt.Errorf("%w; --array NAME picks one of %s", err, memberNames(arrays))
		}
		return stack, nil
	}
	if len(stacks) != 1 {
		return Data{}, fmt.Errorf("the file holds %d arrays (%s); --array NAME picks one", len(arrays), memberNames(arrays))
	}
	data := stacks[0].Data
	data.warn(fmt.Sprintf("read the array %s and left out %s", quote(stacks[0].name), memberNames(others)))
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

func stackOf(members []namedData) (Data, error) {
	first := members[0]
	for i, member := range members {
		if len(member.Shape) != 2 {
			return Data{}, fmt.Errorf("%s is %s, not a matrix", member.name, describeShape(member.Shape))
		}
		if member.Sparse != nil {
			return Data{}, fmt.Errorf("%s is sparse, and cannot be stacked", member.name)
		}
		if !slices.Equal(member.Shape, first.Shape) {
			return Data{}, fmt.Errorf("matrix %d (%s) is %s, but matrix 1 is %s", i+1, member.name, joinInts(member.Shape, "x"), joinInts(first.Shape, "x"))
		}
	}
	stack := Data{Shape: append([]int{len(members)}, first.Shape...), Values: make([]float64, 0, len(members)*len(first.Values))}
	for _, member := range members {
		stack.Values = append(stack.Values, member.Values...)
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

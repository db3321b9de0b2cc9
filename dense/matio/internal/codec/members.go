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

// member is one array of an .npz archive or a JSON object, or one of Octave's variables.
type member struct {
	name string
	Array
	texts     []string // its items, kept only where they may be needed
	refusal   error    // why it cannot be the input
	isAside   bool     // it is text or the like, which only accompanies the input
	isBoolean bool
}

// members are the named arrays of a file, in its order.
type members []member

// labelMembers names the members that label each axis.
var labelMembers = []string{rowAxis: "row_labels", columnAxis: "col_labels"}

// stackPrefix starts the names that NumPy gives to unnamed arrays: arr_0, arr_1, ...
const stackPrefix = "arr_"

func isLabelMember(name string) bool { return slices.Contains(labelMembers, name) }

// wants reports whether a member needs reading.
func (o Options) wants(name string) bool {
	return o.Array == "" || name == o.Array || isLabelMember(name)
}

var errNoArrays = errors.New("the file holds no arrays of numbers")

// find returns the zero value if there is none of that name.
func (all members) find(name string) member {
	i := slices.IndexFunc(all, func(m member) bool { return m.name == name })
	if i < 0 {
		return member{}
	}
	return all[i]
}

func (all members) where(keep func(member) bool) members {
	return slices.DeleteFunc(slices.Clone(all), func(m member) bool { return !keep(m) })
}

func (all members) withoutAsides() members {
	return all.where(func(m member) bool { return !m.isAside })
}

// names lists them for a message.
func (all members) names() string {
	names := make([]string, len(all))
	for i, m := range all {
		names[i] = m.name
	}
	return lex.QuoteAll(names)
}

// choose returns the member that is picked, or else the evident one, with its labels.
func (all members) choose(picked string) (Array, error) {
	if len(all) == 0 {
		return Array{}, errNoArrays
	}
	if picked != "" {
		array, err := all.named(picked)
		array.Labels = all.labelsFor(array.Shape)
		return array, err
	}

	array, err := all.evident()
	if err != nil {
		return Array{}, err
	}
	array.Labels = all.labelsFor(array.Shape)
	unused := all.where(func(m member) bool {
		axis := slices.Index(labelMembers, m.name)
		return m.isAside && (axis < 0 || array.Labels[axis] == nil)
	})
	if len(unused) > 0 {
		array.Warnings = append(array.Warnings, "left out "+unused.names()+", beside the array that was read")
	}
	return array, nil
}

// labelsFor returns no labels unless all that there are fit the shape.
func (all members) labelsFor(shape []int) [2][]string {
	var labels [2][]string
	if len(shape) != 2 {
		return labels
	}
	for axis, name := range labelMembers {
		labels[axis] = all.find(name).texts
		if labels[axis] != nil && len(labels[axis]) != shape[axis] {
			return [2][]string{}
		}
	}
	return labels
}

func (all members) named(name string) (Array, error) {
	found := all.where(func(m member) bool { return m.name == name })
	switch len(found) {
	case 0:
		cause := fmt.Errorf("there is no array named %s among %s", lex.Quote(name), all.names())
		return Array{}, offerArray(cause, "takes one of those")
	case 1:
		return found[0].Array, found[0].refusal
	}
	return Array{}, fmt.Errorf("%d arrays are named %s", len(found), lex.Quote(name))
}

// evident returns the only array, the stack of arr_0, arr_1, ..., or the only array with three axes.
func (all members) evident() (Array, error) {
	arrays := all.withoutAsides()
	switch {
	case len(all) == 1:
		return all[0].Array, all[0].refusal
	case len(arrays) == 0:
		return Array{}, fmt.Errorf("%w, only %s", errNoArrays, all.names())
	case len(arrays) == 1:
		return arrays[0].Array, arrays[0].refusal
	}
	for _, m := range arrays {
		if m.refusal != nil {
			return Array{}, offerArray(m.refusal, "picks one of "+arrays.names())
		}
	}

	numbered := arrays.inNumericOrder()
	if numbered != nil {
		err := numbered.checkStackable()
		if err != nil {
			return Array{}, offerArray(err, "picks one of "+arrays.names())
		}
		return numbered.stacked(), nil
	}

	stacks := arrays.where(func(m member) bool { return len(m.Shape) == 3 })
	if len(stacks) != 1 {
		cause := fmt.Errorf("the file holds %d arrays (%s)", len(arrays), arrays.names())
		return Array{}, offerArray(cause, "picks one")
	}
	others := arrays.where(func(m member) bool { return len(m.Shape) != 3 })
	stack := stacks[0].Array
	stack.Warnings = []string{fmt.Sprintf("read the array %s and left out %s", stacks.names(), others.names())}
	return stack, nil
}

// inNumericOrder returns nil unless the members are exactly arr_0, arr_1, ...
func (all members) inNumericOrder() members {
	sorted := make(members, len(all))
	for _, m := range all {
		digits, isNumbered := strings.CutPrefix(m.name, stackPrefix)
		i, err := strconv.Atoi(digits)
		isFreePlace := i >= 0 && i < len(sorted) && sorted[i].name == ""
		if !isNumbered || err != nil || !isFreePlace {
			return nil
		}
		sorted[i] = m
	}
	return sorted
}

func (all members) checkStackable() error {
	for i, m := range all {
		switch {
		case len(m.Shape) != 2:
			return fmt.Errorf("%s is %s, not a matrix", m.name, store.DescribeShape(m.Shape))
		case m.Entries != nil:
			return fmt.Errorf("%s is sparse, and cannot be stacked", m.name)
		case !slices.Equal(m.Shape, all[0].Shape):
			shape := store.JoinInts(m.Shape, "x")
			first := store.JoinInts(all[0].Shape, "x")
			return fmt.Errorf("matrix %d (%s) is %s, but matrix 1 is %s", i+1, m.name, shape, first)
		}
	}
	return nil
}

func (all members) stacked() Array {
	size := len(all[0].Values)
	stack := Array{
		Shape:  append([]int{len(all)}, all[0].Shape...),
		Values: make([]float64, len(all)*size),
	}
	if slices.ContainsFunc(all, func(m member) bool { return m.Imag != nil }) {
		stack.Imag = make([]float64, len(all)*size)
	}
	for i, m := range all {
		copy(stack.Values[i*size:], m.Values)
		if m.Imag != nil {
			copy(stack.Imag[i*size:], m.Imag)
		}
		stack.Gaps = append(stack.Gaps, m.Gaps...)
	}
	return stack
}

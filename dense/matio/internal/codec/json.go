package codec

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// jsonReader reads nested lists of numbers, or an object whose members are such lists.
type jsonReader struct {
	*jsonScanner
	options Options
	room    budget
}

// The members that pandas writes with to_json(orient="split").
const (
	pandasIndex   = "index"
	pandasColumns = "columns"
	pandasData    = "data"
)

const pandasAdvice = `pandas' records, columns, index and table forms are not read, but to_json(orient="split") is`

func readJSON(in *source, options Options) (Array, error) {
	r := &jsonReader{jsonScanner: newJSONScanner(in.Reader), options: options, room: budget{limit: options.Limit}}
	array, err := r.document()
	if err == nil && r.peek() != endOfText {
		err = r.unexpected("the end of the file")
	}
	return array, cmp.Or(r.readErr, err)
}

func (r *jsonReader) document() (Array, error) {
	switch {
	case r.accept('{'):
		return r.object()
	case r.next != '[':
		return Array{}, r.unexpected("a JSON list")
	case r.options.Array != "":
		return Array{}, noNamedArrays("a JSON list")
	}
	list := jsonList{jsonReader: r, isAlone: true}
	return list.read()
}

func (r *jsonReader) object() (Array, error) {
	const mostMembers = 1 << 20
	var all members
	err := r.fields(func(name string) error {
		if r.peek() != '[' {
			return r.value(1) // a note beside the arrays
		}
		if len(all) == mostMembers {
			return r.fail(fmt.Sprintf("the object has more than %d arrays", mostMembers))
		}
		m, err := r.member(name)
		all = append(all, m)
		return err
	})
	switch {
	case err != nil:
		return Array{}, err
	case r.options.Array != "":
		return all.choose(r.options.Array)
	case isPandasSplit(all):
		return pandasSplit(all)
	case len(all.withoutAsides()) == 0:
		return Array{}, noJSONArrays(all)
	}
	return all.choose("")
}

// member reads a list in an object. It is an aside if it is not all numbers, and has none or only quoted ones in a row.
func (r *jsonReader) member(name string) (member, error) {
	if !r.options.wants(name) {
		return member{name: name}, r.value(1)
	}
	labelsFrame := name == pandasIndex || name == pandasColumns
	list := jsonList{jsonReader: r, keepsTexts: labelsFrame || isLabelMember(name)}
	array, err := list.read()
	m := member{name: name, Array: array, refusal: list.refusal}

	isStrings := len(array.Shape) == 1 && !list.hasBareNumbers
	if isStrings || labelsFrame {
		m.texts = list.texts
	}
	if isStrings && isLabelMember(name) && m.refusal == nil {
		m.refusal = fmt.Errorf("the array %s holds labels", lex.Quote(name))
	}
	hasOddGaps := array.Gaps != nil && !strings.HasPrefix(name, stackPrefix) // a stack may lack a whole matrix
	m.isAside = (m.refusal != nil || hasOddGaps) && (isStrings || !list.hasNumbers)
	return m, err
}

// noJSONArrays refuses an object whose lists are all asides, with the fault of the first.
func noJSONArrays(all members) error {
	if len(all) == 0 {
		return fmt.Errorf("%w; %s", errNoArrays, pandasAdvice)
	}
	fault := all[0].refusal
	if fault == nil {
		fault = &all[0].Gaps[0].Refusal
	}
	refusal := asRefusal(fault)
	refusal.Cause = fmt.Errorf("%w, so %w; %s", refusal.Cause, errNoArrays, pandasAdvice)
	return refusal
}

// isPandasSplit reports a DataFrame, with or without its index, or a Series.
func isPandasSplit(all members) bool {
	axes := len(all.find(pandasData).Shape)
	hasOthers := slices.ContainsFunc(all, func(m member) bool {
		return m.name != pandasIndex && m.name != pandasColumns && m.name != pandasData
	})
	return len(all) > 1 && !hasOthers && (axes == 1 || axes == 2)
}

func pandasSplit(all members) (Array, error) {
	data := all.find(pandasData)
	if data.refusal != nil {
		return Array{}, data.refusal
	}
	frame := data.Array
	frame.IsFrame = true
	for axis, length := range frame.Shape {
		labels := all.find([]string{pandasIndex, pandasColumns}[axis])
		if labels.name == "" {
			continue
		}
		if labels.Shape[0] != length || len(labels.texts) < length {
			const text = "%q does not have one label for each of the %d %ss of %q"
			return Array{}, fmt.Errorf(text, labels.name, length, axisNames[axis], pandasData)
		}
		if length == 0 {
			continue
		}
		levels := len(labels.texts) / length // a MultiIndex has several
		for parts := range slices.Chunk(labels.texts, levels) {
			frame.Labels[axis] = append(frame.Labels[axis], strings.Join(parts, " "))
		}
	}
	return frame, nil
}

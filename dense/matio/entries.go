package matio

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/codec"
	"github.com/opscale/opscale/dense/matio/internal/label"
	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/dense/matio/internal/table"
	"github.com/opscale/opscale/dense/sparse"
)

// keys are the rows, or the columns, that the lines of a list of entries name.
type keys struct {
	table.Column
	// numbers has the value of each of the Texts, if all are whole numbers.
	numbers []int64
}

func keysOfText(column table.Column) keys { return keys{column, label.Wholes(column.Texts)} }

func keysOfNumbers(values []float64) (k keys) {
	codes := map[float64]int32{}
	for _, v := range values {
		code, isKnown := codes[v]
		if !isKnown {
			code = int32(len(k.Texts))
			codes[v] = code
			k.Texts = append(k.Texts, labelOf(v))
			if label.IsWhole(v) {
				k.numbers = append(k.numbers, int64(v))
			}
		}
		k.Codes = append(k.Codes, code)
	}
	if len(k.numbers) < len(k.Texts) {
		k.numbers = nil
	}
	return k
}

// onOneAxis returns the labels of all these keys, and makes their codes count among them.
// Whole numbers go by value, however they are spelt. Other labels go by their first use.
func onOneAxis(all ...keys) (labels []string) {
	places := make([][]int32, len(all)) // of each text among the labels
	if slices.ContainsFunc(all, func(k keys) bool { return k.numbers == nil }) {
		labels = byFirstUse(all, places)
	} else {
		labels = byValue(all, places)
	}
	for at, k := range all {
		for e, code := range k.Codes {
			k.Codes[e] = places[at][code]
		}
	}
	return labels
}

func byFirstUse(all []keys, places [][]int32) (labels []string) {
	for at, k := range all {
		places[at] = positions(nil, len(k.Texts))
	}
	known := map[string]int32{}
	for e := range all[0].Codes {
		for at, k := range all {
			code := k.Codes[e]
			if places[at][code] >= 0 {
				continue
			}
			text := k.Texts[code]
			if _, isKnown := known[text]; !isKnown {
				known[text] = int32(len(labels))
				labels = append(labels, text)
			}
			places[at][code] = known[text]
		}
	}
	return labels
}

func byValue(all []keys, places [][]int32) (labels []string) {
	names := map[int64]string{}
	for _, k := range all {
		for code, v := range k.numbers {
			text := k.Texts[code] // with the leading zeros of a code, but without a fraction of zeros
			if strings.ContainsAny(text, ".+") {
				text = strconv.FormatInt(v, 10)
			}
			names[v] = cmp.Or(names[v], text)
		}
	}
	sorted := slices.Sorted(maps.Keys(names))
	for _, v := range sorted {
		labels = append(labels, names[v])
	}
	for at, k := range all {
		for _, v := range k.numbers {
			place, _ := slices.BinarySearch(sorted, v)
			places[at] = append(places[at], int32(place))
		}
	}
	return labels
}

// takeList makes a sparse matrix of a list of entries.
func (d *Data) takeList(both [2]keys, values []float64, w wanted) error {
	if w.Symmetric {
		labels := onOneAxis(both[:]...)
		d.Labels = [2][]string{labels, slices.Clone(labels)}
	} else {
		d.Labels = [2][]string{onOneAxis(both[rowAxis]), onOneAxis(both[columnAxis])}
	}
	d.Shape = []int{len(d.Labels[rowAxis]), len(d.Labels[columnAxis])}
	err := table.CheckLabels(slices.Max(d.Shape), d.limit)
	if err != nil {
		return err
	}
	d.Values = nil
	d.Names = d.Labels[columnAxis]
	d.LabelName = ""
	d.IsList = true
	d.note("layout", fmt.Sprintf("a list of %d entries", len(values)))

	for axis, labels := range d.Labels {
		if slices.Contains(labels, "") {
			d.warn(fmt.Sprintf("took the entries without a %s label for one %[1]s", axisNames[axis]))
		}
	}

	entries := codec.Entries{Rows: both[rowAxis].Codes, Cols: both[columnAxis].Codes, Values: values}
	repeats, err := d.compress(entries, w)
	if err != nil {
		return err
	}
	if repeats > 0 && !w.Infinite {
		const addedUp = "added up the entries that are listed more than once: %d lines repeat an earlier pair"
		d.warn(fmt.Sprintf(addedUp, repeats))
	}
	if w.Symmetric {
		return d.mirror()
	}
	return nil
}

// compress stores the entries that a file lists, and counts the repeats. Those add up, unless they are costs.
func (d *Data) compress(e codec.Entries, w wanted) (repeats int, err error) {
	err = d.checkMatrix()
	if err != nil {
		return 0, err
	}
	a, err := sparse.FromEntries(d.Shape[rowAxis], d.Shape[columnAxis], e.Rows, e.Cols, e.Values)
	if err != nil {
		return 0, err
	}
	d.Sparse = &a
	repeats = len(e.Values) - len(a.Values)
	if repeats == 0 || !w.Infinite {
		return repeats, nil
	}
	costs := make(map[[2]int32]float64, len(a.Values))
	for at, cost := range e.Values {
		place := [2]int32{e.Rows[at], e.Cols[at]}
		if earlier, isKnown := costs[place]; isKnown && earlier != cost {
			return 0, fmt.Errorf("the pair %s has two costs, %g and %g", d.pair(place), earlier, cost)
		}
		costs[place] = cost
	}
	for i := range a.Rows {
		cols, values := a.Row(i)
		for at, j := range cols {
			values[at] = costs[[2]int32{int32(i), j}]
		}
	}
	return repeats, nil
}

func (d *Data) pair(place [2]int32) string {
	return lex.QuoteAll([]string{d.label(rowAxis, int(place[rowAxis])), d.label(columnAxis, int(place[columnAxis]))})
}

// mirror adds the other triangle. It refuses a pair that is given in both orders.
func (d *Data) mirror() error {
	room := 2 * len(d.Sparse.Values)
	e := codec.Entries{Rows: make([]int32, 0, room), Cols: make([]int32, 0, room), Values: make([]float64, 0, room)}
	add := func(i, j int, v float64) {
		e.Rows = append(e.Rows, int32(i))
		e.Cols = append(e.Cols, int32(j))
		e.Values = append(e.Values, v)
	}
	for place, v := range d.entries() {
		i, j := place[rowAxis], place[columnAxis]
		add(i, j, v)
		if i != j {
			add(j, i, v)
		}
	}
	repeats, err := d.compress(e, wanted{})
	if err != nil || repeats == 0 {
		return err
	}
	isSeen := map[[2]int32]bool{}
	for at := 0; ; at++ {
		place := [2]int32{e.Rows[at], e.Cols[at]}
		if isSeen[place] {
			return &Error{
				Cause:    fmt.Errorf("the pair %s is listed in both orders", d.pair(place)),
				Remedies: []Remedy{{Option: "Symmetric", Effect: "is for a list of one triangle"}},
			}
		}
		isSeen[place] = true
	}
}

package matio

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/dense/matio/internal/store"
	"github.com/opscale/opscale/dense/sparse"
)

// asCrossTable settles the layout of a block of numbers, and takes out its margins.
func (d Data) asCrossTable(o Options) (Data, error) {
	hasThreeColumns := len(d.Shape) == 2 && d.Shape[1] == 3 && d.Sparse == nil
	switch {
	case d.IsList:
	case o.wantsEntries() && !hasThreeColumns:
		return Data{}, errNoEntries
	case o.wantsEntries():
		list := newEntryList(o)
		for line := range slices.Chunk(d.Values, 3) {
			if err := list.add(strconv.AppendFloat(nil, line[0], 'f', -1, 64), strconv.AppendFloat(nil, line[1], 'f', -1, 64), line[2]); err != nil {
				return Data{}, err
			}
		}
		if err := list.store(&d); err != nil {
			return Data{}, err
		}
	case len(d.Shape) != 2:
		return d, nil
	case o.Layout == DetectLayout && hasThreeColumns && (d.Labels[rowAxis] == nil || wholeNumbers(d.Labels[rowAxis]) != nil) && mayBeEntries(d.Values):
		return Data{}, errLayout
	}
	return d.withoutMargins(o.Margins)
}

var (
	errLayout = errors.New("this may be a list of entries, with a row, a column and a value on each line: " +
		"--layout entries reads it so (with --symmetric if it gives one triangle), and --layout matrix as a matrix")
	errNoEntries = errors.New("a list of entries needs a table of three columns: a row, a column and a value; --columns can pick them")
)

// mayBeEntries reports three columns that start with pairs of whole numbers too orderly for
// data: in sorted order, filling a grid, beside fractions, or never repeated though chance would repeat them.
func mayBeEntries(values []float64) bool {
	const fewest, most = 4, 1 << 12
	count := min(len(values)/3, most)
	pairs, seen := map[[2]float64]bool{}, [2]map[float64]bool{{}, {}}
	isSorted, hasFractions, previous := [2]bool{true, true}, false, [2]float64{}
	for line := range slices.Chunk(values[:3*count], 3) {
		pair := [2]float64(line)
		for axis, v := range pair {
			if v < 0 || v != math.Trunc(v) {
				return false
			}
			seen[axis][v] = true
			isSorted[axis] = isSorted[axis] && cmp.Or(cmp.Compare(v, previous[axis]), cmp.Compare(pair[1-axis], previous[1-axis])) >= 0
		}
		pairs[pair], previous, hasFractions = true, pair, hasFractions || line[2] != math.Trunc(line[2])
	}
	rows, cols := len(seen[0]), len(seen[1])
	if count < fewest || min(rows, cols) < 2 || max(rows, cols) == count {
		return false
	}
	if len(pairs) < count { // an entry may be listed twice, but then only a long list shows anything
		return count >= 4*fewest && (isSorted[0] || isSorted[1] || hasFractions)
	}
	return isSorted[0] || isSorted[1] || hasFractions || rows*cols == count || count*count >= 6*rows*cols
}

// entryList collects the lines of a list of entries.
type entryList struct {
	labels [2]*labelSet // one and the same, if the list is symmetric
	places [2]store.Growing[int32]
	values store.Growing[float64]
	limit  int
}

// labelSet numbers labels in the order of their first use.
type labelSet struct {
	numbers map[string]int32
	labels  []string
}

func newEntryList(o Options) *entryList {
	e := &entryList{limit: o.limit(), labels: [2]*labelSet{{numbers: map[string]int32{}}, {numbers: map[string]int32{}}}}
	if o.Symmetric {
		e.labels[columnAxis] = e.labels[rowAxis]
	}
	return e
}

func (e *entryList) add(row, column []byte, value float64) error {
	for axis, label := range [2][]byte{row, column} {
		set := e.labels[axis]
		number, isKnown := set.numbers[string(label)]
		if !isKnown {
			if most := e.limit / store.Overhead; len(set.labels) >= most {
				return store.TooLarge(fmt.Sprintf("there are over %d labels, each counts as at least %d numbers", most, store.Overhead), e.limit)
			}
			number = int32(len(set.labels))
			set.numbers[string(label)], set.labels = number, append(set.labels, lex.AsText(label))
		}
		e.places[axis].Add(number)
	}
	e.values.Add(value)
	return nil
}

// ordered returns the labels, and the position of each number among them. Whole numbers go by value, however they are spelt.
func (s *labelSet) ordered() (labels []string, positions []int32) {
	values := wholeNumbers(s.labels)
	if values == nil {
		for i := range s.labels {
			positions = append(positions, int32(i))
		}
		return s.labels, positions
	}
	sorted := slices.Compact(slices.Sorted(slices.Values(values)))
	labels = make([]string, len(sorted))
	for i, v := range values {
		at, _ := slices.BinarySearch(sorted, v)
		positions, labels[at] = append(positions, int32(at)), cmp.Or(labels[at], wholeLabel(s.labels[i], v))
	}
	return labels, positions
}

// store makes the entries d's sparse matrix.
func (e *entryList) store(d *Data) error {
	var places [2][]int32
	for axis, set := range e.labels {
		var positions []int32
		d.Labels[axis], positions = set.ordered()
		places[axis] = e.places[axis].Take()
		for at, number := range places[axis] {
			places[axis][at] = positions[number]
		}
	}
	rows, cols, values := places[rowAxis], places[columnAxis], e.values.Take()
	listed := len(values)
	a, err := sparse.FromEntries(len(d.Labels[rowAxis]), len(d.Labels[columnAxis]), rows, cols, values)
	if err != nil {
		return err
	}
	if repeats := listed - len(a.Values); repeats > 0 {
		d.warn(fmt.Sprintf("added up the entries that are listed more than once: %d lines repeat an earlier pair", repeats))
	}
	if e.labels[rowAxis] == e.labels[columnAxis] {
		if a, err = mirrored(a, d.Labels[rowAxis]); err != nil {
			return err
		}
	}
	d.note("layout", fmt.Sprintf("a list of %d entries", listed))
	d.Shape, d.Values, d.Sparse, d.Names, d.LabelName, d.IsList = []int{a.Rows, a.Cols}, nil, &a, d.Labels[columnAxis], "", true
	return nil
}

// mirrored adds the other triangle. It refuses a pair that is given in both orders.
func mirrored(a sparse.Matrix, labels []string) (sparse.Matrix, error) {
	rows, cols, values := make([]int32, 0, 2*len(a.Values)), make([]int32, 0, 2*len(a.Values)), make([]float64, 0, 2*len(a.Values))
	for i := range int32(a.Rows) {
		js, vs := a.Row(int(i))
		for e, j := range js {
			if rows, cols, values = append(rows, i), append(cols, j), append(values, vs[e]); i != j {
				rows, cols, values = append(rows, j), append(cols, i), append(values, vs[e])
			}
		}
	}
	both, err := sparse.FromEntries(a.Rows, a.Cols, rows, cols, values)
	if err != nil || len(both.Values) == len(values) {
		return both, err
	}
	isSeen := map[[2]int32]bool{}
	for e, i := range rows {
		if isSeen[[2]int32{i, cols[e]}] {
			return both, fmt.Errorf("the pair %s, %s is listed in both orders, but --symmetric takes one triangle", lex.Quote(labels[i]), lex.Quote(labels[cols[e]]))
		}
		isSeen[[2]int32{i, cols[e]}] = true
	}
	return both, nil
}

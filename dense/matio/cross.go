package matio

import (
	"cmp"
	"math"
	"slices"

	"github.com/opscale/opscale/dense/matio/internal/label"
	"github.com/opscale/opscale/dense/matio/internal/sniff"
)

// asCrossTable settles the layout of a block of numbers, and takes out its margins.
func (d *Data) asCrossTable(w wanted) error {
	if !d.IsList {
		err := d.settleLayout(w)
		if err != nil {
			return err
		}
	}
	if len(d.Shape) != 2 {
		return nil
	}
	err := d.checkMatrix()
	if err != nil {
		return err
	}
	err = d.takeMargins(w)
	if err != nil {
		return err
	}
	d.doubtLastRow(summaryLabel.MatchString)
	return nil
}

func (d *Data) settleLayout(w wanted) error {
	hasThreeColumns := len(d.Shape) == 2 && d.Shape[columnAxis] == 3 && len(d.Values) > 0
	hasClearLabels := d.Labels[rowAxis] != nil && !d.hasLateLabels && !label.AreWhole(d.Labels[rowAxis])
	isLayoutOpen := w.request.List == sniff.Detect && w.RowLabels == "" && !hasClearLabels
	switch {
	case w.request.List == sniff.Yes && !hasThreeColumns:
		return sniff.NoList()
	case w.request.List == sniff.Yes:
		both := [2]keys{keysOfNumbers(d.line(columnAxis, 0)), keysOfNumbers(d.line(columnAxis, 1))}
		return d.takeList(both, d.line(columnAxis, 2), w)
	case isLayoutOpen && hasThreeColumns && d.mayBeList():
		if d.isText {
			return sniff.Refusal(sniff.MayBeList())
		}
		d.doubt(sniff.MayBeList()) // who saves an array nearly always means a matrix
	}
	if d.isText {
		d.note("layout", "a matrix")
	}
	return nil
}

// mayBeList reports three columns that start with pairs too orderly for data. Any numbers are, if they fill a grid
// below a header. Whole numbers also are if they are sorted, stand beside fractions, or repeat less than by chance.
func (d *Data) mayBeList() bool {
	const fewest, most = 4, 1 << 12
	count := min(d.Shape[rowAxis], most)
	pairs, seen := map[[2]float64]bool{}, [2]map[float64]bool{{}, {}}
	isSortedBy := [2]bool{true, true}
	areWhole, hasFractions := true, false
	var previous [2]float64
	for line := range slices.Chunk(d.Values[:3*count], 3) {
		pair := [2]float64(line)
		for axis, v := range pair {
			order := cmp.Or(cmp.Compare(v, previous[axis]), cmp.Compare(pair[1-axis], previous[1-axis]))
			isSortedBy[axis] = isSortedBy[axis] && order >= 0
			areWhole = areWhole && v >= 0 && v == math.Trunc(v)
			seen[axis][v] = true
		}
		pairs[pair] = true
		previous = pair
		hasFractions = hasFractions || line[2] != math.Trunc(line[2])
	}
	rows, cols := len(seen[rowAxis]), len(seen[columnAxis])
	isOrderly := isSortedBy[rowAxis] || isSortedBy[columnAxis] || hasFractions
	switch {
	case count < fewest || min(rows, cols) < 2 || max(rows, cols) == count:
		return false
	case !areWhole:
		return d.Labels[columnAxis] != nil && len(pairs) == count && rows*cols == count
	case len(pairs) < count: // an entry may be listed twice, but then only a long list shows anything
		return count >= 4*fewest && isOrderly
	}
	return isOrderly || rows*cols == count || count*count >= 6*rows*cols
}

package matio

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/label"
	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/internal/advice"
)

// marginOptions holds the option that names a margin on each axis. A row holds the targets of the columns.
var marginOptions = [2]string{rowAxis: "Margins[1]", columnAxis: "Margins[0]"}

// takeMargins takes out the lines that are named as targets, and those that hold the sums of the others.
func (d *Data) takeMargins(w wanted) error {
	var targets, totals [2][]int // the line that is named, and those that are labelled as totals
	for axis, labels := range d.Labels {
		name := w.Margins[1-axis]
		if name != "" {
			at := slices.IndexFunc(labels, func(text string) bool { return strings.EqualFold(text, name) })
			if at < 0 {
				return &Error{
					Cause:    &advice.UnknownMargin{Name: lex.Quote(name), Line: axisNames[axis]},
					Remedies: []Remedy{{Option: marginOptions[axis], Effect: "must name targets that exist"}},
				}
			}
			targets[axis] = []int{at}
		}
		totals[axis] = d.findTotals(axis, targets[axis])
	}

	left, earlier := targets, len(d.Doubts)
	for axis := range left {
		if w.Totals != KeepTotals {
			ignored := [2][]int{targets[axis], slices.Concat(targets[1-axis], totals[1-axis])}
			left[axis] = slices.Concat(targets[axis], d.judgeTotals(axis, totals[axis], ignored, w))
		}
	}
	if len(left[rowAxis])+len(left[columnAxis]) > 0 {
		kept := [2][]int{allBut(d.Shape[rowAxis], left[rowAxis]...), allBut(d.Shape[columnAxis], left[columnAxis]...)}
		for axis, named := range targets {
			for _, i := range named {
				d.Margins[1-axis] = pick(d.line(axis, i), kept[1-axis])
				d.note("margin", fmt.Sprintf("%s gives the %s targets", d.lineName(axis, i), axisNames[1-axis]))
			}
		}
		d.keep(kept)
	}
	if d.gap != nil && slices.ContainsFunc(slices.Concat(d.Values, d.Margins[0], d.Margins[1]), math.IsNaN) {
		refusal := advice.From(d.gap) // two margins seemed to cross there, but one is data
		for _, doubt := range d.Doubts[earlier:] {
			refusal.Remedies = append(refusal.Remedies, doubt.Remedies...)
		}
		return refusal
	}
	return nil
}

func (d *Data) lineName(axis, i int) string {
	return axisNames[axis] + " " + lex.Quote(d.label(axis, i))
}

// findTotals returns the last few lines that are labelled as totals, from the end. One line at least is data.
func (d *Data) findTotals(axis int, targets []int) (totals []int) {
	const most = 8
	for i, text := range slices.Backward(d.Labels[axis]) {
		hasRoom := len(totals) < min(most, d.Shape[axis]-len(targets)-1)
		if hasRoom && !slices.Contains(targets, i) && label.IsTotal(text) {
			totals = append(totals, i)
		}
	}
	return totals
}

// judgeTotals returns those of the totals that are left out, and warns of each.
// The lines in ignored, along the axis and across it, take no part in the sums.
func (d *Data) judgeTotals(axis int, totals []int, ignored [2][]int, w wanted) (left []int) {
	isPicked := axis == columnAxis && w.Columns != "" && !d.IsList
	keep := Remedy{Option: "Totals", Value: "KeepTotals", Effect: "reads it as data"}
	drop := Remedy{Option: "Totals", Value: "DropTotals", Effect: "leaves it out"}
	for _, i := range totals {
		name := d.lineName(axis, i)
		wrong := d.firstWrongSum(axis, i, slices.Concat(ignored[0], left), ignored[1])
		switch {
		case w.Totals == DropTotals:
			d.note("margin", name+" is left out")
			left = append(left, i)
		case wrong < 0 && isPicked:
			d.warn(fmt.Sprintf("read the %s as data, though it holds the sums of the others", name), drop)
		case wrong < 0:
			d.note("margin", name+" holds the sums")
			d.warn(fmt.Sprintf("left out the %s, which holds the sums of the others", name), w.ifTwoWays(keep)...)
			left = append(left, i)
		case !isPicked:
			asTargets := Remedy{Option: marginOptions[axis], Value: d.label(axis, i), Effect: "takes it for targets"}
			place := d.lineName(1-axis, wrong)
			d.warn(fmt.Sprintf("read the %s as data, since it does not hold the sum of %s", name, place),
				w.ifTwoWays(asTargets, drop)...)
		}
	}
	return left
}

// ifTwoWays withholds remedies from a list of targets, which has no margins to choose.
func (w wanted) ifTwoWays(remedies ...Remedy) []Remedy {
	if !w.request.TwoWays {
		return nil
	}
	return remedies
}

// firstWrongSum returns the first place where line i lists another number than the sum of the other lines, or −1.
// It allows for numbers that were written with the digits of a float32.
func (d *Data) firstWrongSum(axis, i int, ignoredAlong, ignoredAcross []int) int {
	type check struct {
		gap, size float64
		isListed  bool
	}
	checks := make([]check, d.Shape[1-axis])
	for place, v := range d.entries() {
		c := &checks[place[1-axis]]
		switch {
		case place[axis] == i:
			c.gap += v
			c.isListed = true
		case !slices.Contains(ignoredAlong, place[axis]):
			c.gap -= v
			c.size += math.Abs(v)
		}
	}
	for j, c := range checks {
		isSum := math.Abs(c.gap) <= 1e-6*c.size && !math.IsInf(c.size, 0)
		if c.isListed && !isSum && !slices.Contains(ignoredAcross, j) {
			return j
		}
	}
	return -1
}

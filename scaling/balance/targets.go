package balance

import (
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/internal/advice"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/indices"
)

// targets are the row sums and the column sums.
type targets = [2][]float64

var nouns = [2]string{"row", "column"}

func scale(numbers []float64, factor float64) {
	for i := range numbers {
		numbers[i] *= factor
	}
}

// newTargets completes the targets that the options give, and says what it changed.
func newTargets(a *cells.Input, options *Options) (sums targets, warnings []string, err error) {
	var totals [2]float64
	for side, given := range (targets{options.RowSums, options.ColSums}) {
		isUsed := a.IsUsed[side]
		if given == nil {
			sums[side] = a.Memory.Repeat(1, len(isUsed))
		} else {
			err = checkTargets(given, len(isUsed), nouns[side], options.Labels[side])
			if err != nil {
				return sums, nil, err
			}
			sums[side] = a.Memory.Clone(given)
		}
		if options.SkipEmpty && a.Entries > 0 && slices.Contains(isUsed, false) {
			empty := indices.Where(isUsed, false)
			for _, i := range empty {
				sums[side][i] = 0
			}
			warnings = append(warnings, "left out what is empty: "+indices.Labels(options.Labels).Lines(side, empty))
		}
		totals[side] = cells.Total(sums[side])
		if !isUsableTotal(totals[side]) {
			message := fmt.Sprintf("the %s sums total %v; that must be positive and finite", nouns[side], totals[side])
			return sums, nil, ending.Invalid(message)
		}
	}
	const rounding = 1e-6 // that of float32, or of seven digits
	both := func() string {
		return fmt.Sprintf("the row sums total %.15g but the column sums total %.15g", totals[0], totals[1])
	}
	gap := math.Abs(totals[0]-totals[1]) / totals[0]
	switch {
	case options.ColSums == nil:
		scale(sums[1], totals[0]/totals[1])
	case options.RowSums == nil:
		scale(sums[0], totals[1]/totals[0])
	case gap <= ending.Tolerance(options.Options)/4:
	case gap <= rounding || options.Rescale:
		scale(sums[1], totals[0]/totals[1])
		warnings = append(warnings, both()+": scaled the column sums to the rows' total")
	default:
		rescale := advice.Remedy{Option: "Rescale", Effect: "scales the column sums to the rows' total"}
		err = ending.Advised(scaling.Invalid, ending.Invalid(both()+"; they must be equal"), rescale)
	}
	return sums, warnings, err
}

func isUsableTotal(v float64) bool { return v > 0 && v <= math.MaxFloat64 }

func checkTargets(given []float64, count int, noun string, labels []string) error {
	if len(given) != count {
		return ending.Invalid(fmt.Sprintf("there are %d %s sums for %d %[2]ss", len(given), noun, count))
	}
	for i, v := range given {
		if v != 0 && !isUsableTotal(v) {
			const format = "the sum for %s %s is %v; it must be finite and not negative"
			return ending.Invalid(fmt.Sprintf(format, noun, indices.Name(i, labels), v))
		}
	}
	return nil
}

package scaling

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// spectra are Options.Spectra as the solver needs them. The zero value stands for uniform ones.
type spectra struct {
	targets [][]float64 // of each axis, in descending order and with the sum 1
	places  [][]int     // where each target stood in the caller's list
}

func sortSpectra(lists [][]float64, shape []int) (s spectra, err error) {
	if lists != nil && len(lists) != len(shape) {
		return s, invalid(fmt.Sprintf("there are %d spectra for %d axes", len(lists), len(shape)))
	}
	for axis, list := range lists {
		if len(list) != shape[axis] {
			return s, invalid(fmt.Sprintf("spectrum %d has %d entries, but its axis has the length %d",
				axis+1, len(list), shape[axis]))
		}
		greatest := slices.Max(list)
		var total float64
		for i, v := range list {
			if isUsable := v > 0 && v <= math.MaxFloat64 && v/greatest > 1e-300; !isUsable {
				return s, invalid(fmt.Sprintf("entry %d of spectrum %d is %g; "+
					"it must be positive and finite, and within 1e300 of the others", i+1, axis+1, v))
			}
			total += v / greatest
		}
		places := indices.Range(len(list))
		slices.SortStableFunc(places, func(i, j int) int { return cmp.Compare(list[j], list[i]) })
		targets := make([]float64, len(list))
		for at, i := range places {
			targets[at] = list[i] / greatest / total
		}
		s.targets = append(s.targets, targets)
		s.places = append(s.places, places)
	}
	return s, nil
}

// inGivenOrder returns the targets in the caller's order.
func (s spectra) inGivenOrder() (lists [][]float64) {
	for axis, places := range s.places {
		list := slices.Clone(s.targets[axis])
		moveRows(list, 1, places)
		lists = append(lists, list)
	}
	return lists
}

// restoreOrder puts the rows of each factor, and the scaled samples with them, into the caller's order.
func (s spectra) restoreOrder(factors []precise.Matrix, scaled array.Table) {
	inner := scaled.Cols
	for axis, places := range s.places {
		inner /= len(places)
		if !slices.IsSorted(places) {
			moveRows(factors[axis].High.Data, len(places), places)
			moveRows(scaled.Data, inner, places)
		}
	}
}

// moveRows takes data as matrices with rows of the given length. In each, row i becomes row places[i].
func moveRows(data []float64, length int, places []int) {
	before := make([]float64, len(places)*length)
	for matrix := range slices.Chunk(data, len(before)) {
		copy(before, matrix)
		for i, place := range places {
			copy(matrix[place*length:][:length], before[i*length:])
		}
	}
}

func errSpectra() error {
	return invalid("prescribed spectra apply only to scaling.Solve and scaling.SolveTensor")
}

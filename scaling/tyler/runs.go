package tyler

import (
	"iter"

	"github.com/opscale/opscale/dense"
)

// A loop down the columns of a narrow table would be short. So a few rows are taken as one run, with a sum
// for each entry of the run. Those sums are folded into one for each column in the end.

// runLength returns the number of entries in a full run. A short table gets short runs, which are quick to fold.
func runLength(x dense.Matrix) int {
	const longRun, lanes = 256, 8
	rows := max(1, min(longRun/x.Cols, x.Rows/8))
	if rows >= lanes/2 {
		rows = (rows + lanes/2) / lanes * lanes // so that it fills whole vectors
	}
	return rows * x.Cols
}

// stretch is a part of a run that is adjacent in memory.
type stretch struct {
	entries []float64
	row     int // of the table, where it starts
	at      int // the same place in the run
}

// stretches yields the rows [first, end). A row's place in the run does not depend on the stride, so no sum does.
func stretches(x dense.Matrix, first, end int) iter.Seq[stretch] {
	return func(yield func(stretch) bool) {
		few := runLength(x) / x.Cols
		for row, place := first, 0; row < end; {
			count := min(few-place, end-row)
			if x.Stride != x.Cols {
				count = 1
			}
			if !yield(stretch{x.Data[row*x.Stride:][:count*x.Cols], row, place * x.Cols}) {
				return
			}
			row += count
			place += count
			if place == few {
				place = 0
			}
		}
	}
}

package balance

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"sync/atomic"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/indices"
)

// matrix lets one piece of code read sparse and dense input, and entries as well as
// costs. A dense one has no Start, and all its rows share one list of columns.
type matrix struct {
	sparse.Matrix
	stride int
	reg    float64 // unless 0, a stored number c stands for the entry exp(−c/reg)
	absent float64 // the stored number that stands for no entry: 0, or for a cost +Inf

	// These are from survey.
	least, greatest float64 // among the stored numbers that are entries
	entries         int
	isUsed          [2][]bool // whether each row and column has an entry
}

func viewDense(a dense.Matrix) *matrix {
	m := &matrix{Matrix: sparse.Matrix{Rows: a.Rows, Cols: a.Cols, Values: a.Data}, stride: a.Stride}
	if a.Rows > 0 {
		m.Col = make([]int32, a.Cols)
	}
	for j := range m.Col {
		m.Col[j] = int32(j)
	}
	return m
}

func (a *matrix) row(i int) ([]int32, []float64) {
	if a.Start == nil {
		return a.Col, a.Values[i*a.stride:][:a.Cols]
	}
	return a.Row(i)
}

// log returns the logarithm of the entry that a stored number stands for.
func (a *matrix) log(v float64) float64 {
	if a.reg != 0 {
		return -v / a.reg
	}
	return logOf(v)
}

// logOf takes subnormal numbers apart first, since math.Log mistakes them on some processors.
func logOf(v float64) float64 {
	if v < 0x1p-1022 && v > 0 {
		return widen(v, 0).log()
	}
	return math.Log(v)
}

// blankCopy returns a matrix of entries with a's pattern, in storage unless that is nil.
func (a *matrix) blankCopy(storage []float64) *matrix {
	b := &matrix{Matrix: a.Matrix, stride: a.Cols}
	if b.Values = storage; storage == nil {
		b.Values = make([]float64, len(a.Values))
	}
	return b
}

// eachEntry visits the stored numbers that stand for entries, row by row.
func (a *matrix) eachEntry(visit func(i, j int, v float64)) {
	for i := range a.Rows {
		cols, values := a.row(i)
		for e, j := range cols {
			if values[e] != a.absent {
				visit(i, int(j), values[e])
			}
		}
	}
}

// survey refuses what cannot be balanced, and notes the range and the empty lines. It reads no more entries once ctx has ended.
func (a *matrix) survey(ctx context.Context, labels indices.Labels) error {
	if a.Rows == 0 || a.Cols == 0 {
		return ending.Invalid(fmt.Sprintf("the matrix is empty (%dx%d)", a.Rows, a.Cols))
	}
	if int64(a.Rows)+int64(a.Cols) >= math.MaxInt32 {
		return ending.Invalid(fmt.Sprintf("a %dx%d matrix has too many rows and columns", a.Rows, a.Cols))
	}
	a.least, a.greatest, a.entries = math.Inf(1), math.Inf(-1), 0
	a.isUsed = [2][]bool{make([]bool, a.Rows), make([]bool, a.Cols)}
	for i, hasFullRow := 0, false; i < a.Rows && ctx.Err() == nil; i++ {
		cols, values := a.row(i)
		least, greatest, sum := kernel.Preferred().Survey(values)
		if isPlain := !math.IsNaN(sum) && a.isEntry(least) && a.isEntry(greatest); !isPlain {
			if err := a.surveyEach(i, labels); err != nil {
				return err
			}
			continue
		}
		a.least, a.greatest, a.entries, a.isUsed[0][i] = min(a.least, least), max(a.greatest, greatest), a.entries+len(values), true
		if isUsed := a.isUsed[1]; !hasFullRow {
			for _, j := range cols {
				isUsed[j] = true
			}
			hasFullRow = a.Start == nil
		}
	}
	return nil
}

// isEntry reports a stored number that is neither absent nor refused. Such numbers form an interval.
func (a *matrix) isEntry(v float64) bool {
	return (v > 0 || (a.reg != 0 && v >= -math.MaxFloat64)) && v <= math.MaxFloat64
}

// surveyEach takes a row in which some stored numbers may not be entries.
func (a *matrix) surveyEach(i int, labels indices.Labels) error {
	cols, values := a.row(i)
	least, greatest, entries := a.least, a.greatest, 0
	for e, v := range values {
		if v == a.absent {
			continue
		}
		if isKnown := v >= least && v <= greatest; !isKnown {
			if !a.isEntry(v) {
				return refuseEntry(indices.Name(i, labels[0]), indices.Name(int(cols[e]), labels[1]), v)
			}
			least, greatest = min(least, v), max(greatest, v)
		}
		a.isUsed[1][cols[e]] = true
		entries++
	}
	a.least, a.greatest, a.entries, a.isUsed[0][i] = least, greatest, a.entries+entries, entries > 0
	return nil
}

func refuseEntry(row, column string, v float64) error {
	message := fmt.Sprintf("entry (%s, %s) is %v", row, column, v)
	if v < 0 && !math.IsInf(v, 0) {
		message += ": balancing needs a matrix with no negative entries"
	}
	return ending.Invalid(message)
}

// isSymmetric compares a hash of the two triangles, which needs no transposed copy. A
// collision could only keep a solve from converging, since the answer is checked against the input.
func (a *matrix) isSymmetric(p *products) bool {
	if a.Rows != a.Cols {
		return false
	}
	for j := 0; a.Start == nil && j < a.Cols; j++ { // most dense matrices show at once that they are not
		if a.Values[j] != a.Values[j*a.stride] {
			return false
		}
	}
	var difference atomic.Uint64
	p.eachBand(nil, func(first, end int, _ []float64) {
		var sum uint64
		for i := first; i < end; i++ {
			sum += a.hashRow(i)
		}
		difference.Add(sum)
	})
	return difference.Load() == 0
}

// hashRow adds up a hash of each entry and its place, whose sign changes with the triangle.
func (a *matrix) hashRow(i int) (sum uint64) {
	cols, values := a.row(i)
	values = values[:len(cols)]
	for e, j := range cols {
		if v := values[e]; v != a.absent {
			high, low := bits.Mul64(math.Float64bits(v+0)^0xa0761d6478bd642f, uint64(i+int(j))^0xe7037ed1a0b428db)
			sum += (high ^ low) * uint64(i-int(j))
		}
	}
	return sum
}

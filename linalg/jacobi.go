package linalg

import (
	"context"
	"math"
	"math/bits"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
)

const (
	epsilon         = 0x1p-52
	maxJacobiSweeps = 60        // convergence is quadratic; about ten are usual
	vanished        = 0x1p-1012 // a row of smaller squared norm has no direction left
	largestGroup    = 16
)

// jacobi rotates pairs of rows until every pair is orthogonal (Hestenes'
// one-sided method). The test |x·y| ≤ tol·‖x‖‖y‖ is relative, so short rows
// come out as accurately as long ones (Demmel and Veselić, 1992).
type jacobi struct {
	kernel kernel.Set
	data   []float64
	// A row has width numbers, of which the first length count; the rest are only
	// carried along. Both are padded with zeros to whole vectors.
	stride, width, length int

	squares []float64 // ‖row‖²
	noise   []float64 // the ‖row‖² below which only rounding errors are left of it
	tol     float64
	// A sweep whose squared tangents and cosines between rows are all below fine
	// disturbs no pair by more than tol, so it is the last.
	fine    float64
	isRough bool

	group      int // rows; two groups stay in the first-level cache
	batch      [largestGroup]kernel.Pair
	batchRows  [largestGroup][2]int
	stale      [2 * largestGroup]int
	staleCount int
}

// WithContext returns a new workspace with w's thread budget, whose Eigen and Singular stop
// with the error of ctx once it ends. They take as long as a hundred products or more.
func (w *Workspace) WithContext(ctx context.Context) *Workspace {
	heeding := NewWorkspace(w.Threads())
	heeding.ctx = ctx
	return heeding
}

// padded rounds up to whole vectors, which spares the kernels their slow masked moves.
func padded(n int) int { return (n + 7) &^ 7 }

// orthogonalizeRows leaves the rows of a's leading square orthogonal and returns
// their squared norms. Zeros must follow that square up to its padded width.
func (w *Workspace) orthogonalizeRows(a dense.Matrix) ([]float64, error) {
	n := a.Rows
	norms := w.norms.take(2 * n)
	j := jacobi{
		kernel: w.kernel, data: a.Data, stride: a.Stride, width: a.Cols, length: padded(n),
		squares: norms[:n], noise: norms[n:], tol: math.Sqrt(float64(n)) * epsilon,
	}
	j.fine = j.tol / float64(n)
	j.group = largestGroup
	if a.Cols > 128 {
		j.group /= 2
	}
	j.measure()
	j.findNoise()
	for range maxJacobiSweeps {
		j.isRough = false
		for first := 0; first < a.Rows; first += j.group {
			if w.ctx != nil && w.ctx.Err() != nil {
				return nil, w.ctx.Err()
			}
			for second := first; second < a.Rows; second += j.group {
				j.sweepGroups(first, second)
			}
		}
		j.measure()
		if !j.isRough {
			return j.squares, nil
		}
	}
	return nil, &ConvergenceError{Sweeps: maxJacobiSweeps}
}

// findNoise counts a row as noise once it is ε times both its first length and
// the shortest nonzero column. A singular matrix leaves such rows, and they can
// never all be made orthogonal.
func (j *jacobi) findNoise() {
	columns := j.noise
	clear(columns)
	for i := range columns {
		for c, v := range j.data[i*j.stride:][:len(columns)] {
			columns[c] += v * v
		}
	}
	shortest := math.Inf(1)
	for _, square := range columns {
		if square > 0 {
			shortest = min(shortest, square)
		}
	}
	for i, square := range j.squares {
		j.noise[i] = max(vanished, epsilon*epsilon*min(shortest, square))
	}
}

func (j *jacobi) measure() {
	for i := range j.squares {
		j.squares[i] = j.square(i)
	}
}

func (j *jacobi) square(i int) float64 {
	row := j.data[i*j.stride:][:j.length]
	return j.kernel.Dot(row, row)
}

// sweepGroups meets each row of one group with each row of another. The pairs
// (i, i XOR round) of a round share no row, so the processor overlaps their
// dot products, then their square roots, then their rotations.
func (j *jacobi) sweepGroups(first, second int) {
	batch := &j.batch
	rows := &j.batchRows
	n := len(j.squares)
	for round := range j.group {
		// Within one group, each pair is listed once: by the row in which the round's top bit is clear.
		count, skipped := 0, 0
		if first == second {
			if round == 0 {
				continue
			}
			skipped = 1 << (bits.Len(uint(round)) - 1)
		}
		for i := 0; i < j.group; i = ((i | skipped) + 1) &^ skipped {
			p, q := first+i, second+(i^round)
			if q < n {
				batch[count].X, batch[count].Y = p*j.stride, q*j.stride
				rows[count] = [2]int{p, q}
				count++
			}
		}
		j.kernel.Dots(j.data, j.length, batch[:count])
		turns := 0
		for i := range count {
			cos, sin := j.plan(rows[i][0], rows[i][1], batch[i].Dot)
			if sin != 0 {
				turn := &batch[turns]
				turn.X, turn.Y = batch[i].X, batch[i].Y
				turn.Cos, turn.Sin = cos, sin
				turns++
			}
		}
		j.kernel.Rotate(j.data, j.width, batch[:turns])
		for _, i := range j.stale[:j.staleCount] {
			j.squares[i] = j.square(i)
		}
		j.staleCount = 0
	}
}

// plan returns the smaller rotation that makes rows p and q orthogonal, and updates
// their squared norms. With δ = ‖q‖² − ‖p‖² and h = √(δ² + 4(p·q)²), its tangent is
// ±2(p·q)/(h + |δ|).
func (j *jacobi) plan(p, q int, dot float64) (cos, sin float64) {
	pp, qq := j.squares[p], j.squares[q]
	unit := 1.0
	if pp < j.noise[p] || qq < j.noise[q] {
		return 1, 0
	}
	const small, large = 0x1p-400, 0x1p400 // beyond these, the squares of pp and qq would leave the range
	isExtreme := pp < small || qq < small || pp > large || qq > large
	if isExtreme {
		if math.Abs(dot) <= j.tol*math.Sqrt(pp)*math.Sqrt(qq) {
			return 1, 0
		}
		unit = max(pp, qq)
		pp, qq, dot = pp/unit, qq/unit, dot/unit
	} else if dot*dot <= j.tol*j.tol*pp*qq {
		return 1, 0
	}
	delta := qq - pp
	opposite := 2 * dot
	h := math.Sqrt(delta*delta + opposite*opposite)
	adjacent := delta + math.Copysign(h, delta)
	tan := opposite / adjacent
	cos = math.Sqrt((h + math.Abs(delta)) / (2 * h))
	j.isRough = j.isRough || tan*tan > j.fine || dot*dot >= j.fine*pp*qq
	j.shiftSquare(p, -tan*dot*unit)
	j.shiftSquare(q, tan*dot*unit)
	return cos, cos * tan
}

// shiftSquare updates a squared norm, or has it measured anew where that would cancel.
func (j *jacobi) shiftSquare(i int, change float64) {
	if change < -0.99*j.squares[i] {
		j.stale[j.staleCount] = i
		j.staleCount++
	}
	j.squares[i] += change
}

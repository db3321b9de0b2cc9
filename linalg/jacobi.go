package linalg

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg/internal/kernel"
)

const (
	epsilon         = 0x1p-52
	maxJacobiSweeps = 60        // convergence is quadratic; about ten are usual
	vanished        = 0x1p-1012 // a row of smaller squared norm has no direction left
	jacobiGroup     = 8         // rows; two groups stay in the first-level cache
)

// jacobi rotates pairs of rows until every pair is orthogonal (Hestenes'
// one-sided method). The test |x·y| ≤ tol·‖x‖‖y‖ is relative, so short rows
// come out as accurately as long ones (Demmel and Veselić, 1992).
type jacobi struct {
	kernel  kernel.Set
	rows    dense.Matrix
	length  int       // of the part of a row that counts; the rest is only carried along
	squares []float64 // ‖row‖²
	noise   []float64 // the ‖row‖² below which only rounding errors are left of it
	tol     float64
	rotated bool
}

// orthogonalizeRows leaves the rows of a's leading square orthogonal and returns
// their squared norms.
func (w *Workspace) orthogonalizeRows(a dense.Matrix) ([]float64, error) {
	n := a.Rows
	norms := w.norms.take(2 * n)
	j := jacobi{kernel: w.kernel, rows: a, length: n, squares: norms[:n], noise: norms[n:], tol: math.Sqrt(float64(n)) * epsilon}
	j.findNoise()
	for range maxJacobiSweeps {
		for i := range j.squares {
			j.measure(i)
		}
		j.rotated = false
		for first := 0; first < a.Rows; first += jacobiGroup {
			for second := first; second < a.Rows; second += jacobiGroup {
				j.sweepGroups(first, second)
			}
		}
		if !j.rotated {
			return j.squares, nil
		}
	}
	return nil, &ConvergenceError{Sweeps: maxJacobiSweeps}
}

// findNoise counts a row as noise once it is ε times both its first length and
// the shortest nonzero column. A singular matrix leaves such rows, and they can
// never all be made orthogonal.
func (j *jacobi) findNoise() {
	columns := j.squares
	clear(columns)
	for i := range j.length {
		for c, v := range j.rows.Row(i)[:j.length] {
			columns[c] += v * v
		}
	}
	shortest := math.Inf(1)
	for _, square := range columns {
		if square > 0 {
			shortest = min(shortest, square)
		}
	}
	for i := range j.noise {
		j.noise[i] = max(vanished, epsilon*epsilon*min(shortest, j.dot(i, i)))
	}
}

func (j *jacobi) dot(p, q int) float64 { return j.kernel.Dot(j.rows.Row(p)[:j.length], j.rows.Row(q)) }

func (j *jacobi) measure(i int) { j.squares[i] = j.dot(i, i) }

// rotation is the plane rotation that makes rows p and q orthogonal.
type rotation struct {
	p, q          int
	dot, tan, cos float64
}

// sweepGroups meets each row of one group with each row of another. The pairs
// (i, i XOR round) of a round share no row, so the processor overlaps their
// dot products, then their square roots, then their rotations.
func (j *jacobi) sweepGroups(first, second int) {
	var batch [jacobiGroup]rotation
	for round := range jacobiGroup {
		pairs := batch[:0]
		for i := range jacobiGroup {
			if p, q := first+i, second+(i^round); p < q && q < j.rows.Rows {
				pairs = append(pairs, rotation{p: p, q: q, dot: j.dot(p, q)})
			}
		}
		for i := range pairs {
			j.plan(&pairs[i])
		}
		for i := range pairs {
			j.apply(&pairs[i])
		}
	}
}

// plan takes the smaller root of tan² + 2ζ·tan = 1, with ζ = (‖q‖² − ‖p‖²)/(2 p·q).
func (j *jacobi) plan(r *rotation) {
	pp, qq := j.squares[r.p], j.squares[r.q]
	if math.Abs(r.dot) <= j.tol*math.Sqrt(pp)*math.Sqrt(qq) || pp < j.noise[r.p] || qq < j.noise[r.q] {
		return
	}
	if zeta := (qq - pp) / (2 * r.dot); math.Abs(zeta) < 0x1p27 {
		r.tan = 1 / (zeta + math.Copysign(math.Sqrt(1+zeta*zeta), zeta))
		r.cos = 1 / math.Sqrt(1+r.tan*r.tan)
	} else {
		r.tan, r.cos = r.dot/(qq-pp), 1
	}
}

func (j *jacobi) apply(r *rotation) {
	if r.tan == 0 {
		return
	}
	j.rotated = true
	j.kernel.Rotate(j.rows.Row(r.p), j.rows.Row(r.q), r.cos, r.cos*r.tan)
	j.shiftSquare(r.p, -r.tan*r.dot)
	j.shiftSquare(r.q, r.tan*r.dot)
}

// shiftSquare updates a squared norm, or measures it anew where that would cancel.
func (j *jacobi) shiftSquare(i int, change float64) {
	if change < -0.99*j.squares[i] {
		j.measure(i)
	} else {
		j.squares[i] += change
	}
}

package precise

import (
	"math"
	"math/bits"
	"sync"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// Matrix is an unevaluated sum High + Low. An empty Low is zeros.
type Matrix struct{ High, Low dense.Matrix }

// New returns a zero matrix with both parts.
func New(rows, cols int) Matrix { return Matrix{dense.New(rows, cols), dense.New(rows, cols)} }

func (a Matrix) low(i, j int) float64 {
	if a.Low.Rows == 0 {
		return 0
	}
	return a.Low.Data[i*a.Low.Stride+j]
}

// FirstRows returns a view of the first rows of a matrix that has both parts.
func (a Matrix) FirstRows(rows int) Matrix {
	return Matrix{a.High.View(0, 0, rows, a.High.Cols), a.Low.View(0, 0, rows, a.Low.Cols)}
}

// Transposed returns a transposed copy.
func (a Matrix) Transposed() Matrix { return Matrix{a.High.Transposed(), a.Low.Transposed()} }

const (
	slices   = 3
	tileRows = 64 // of each operand at a time, which bounds the memory
)

// MulT sets dst = a·bᵀ, and drops the low part if dst has none. Each entry errs by at most (4nε)²·Σ|a_p·b_p|
// over its own n terms, and typically by ε² of that sum, however the operands are graded.
//
// Each row is cut into slices so short that the ordinary kernel multiplies them exactly (Ozaki, Ogita, Oishi
// and Rump, 2012). The slices follow a row's largest entry, so they miss a sum whose terms are all far below
// those. Such an entry is summed term by term.
func MulT(w *linalg.Workspace, dst, a, b Matrix) {
	t := tiles.Get().(*tile)
	defer tiles.Put(t)
	t.prepare(min(tileRows, a.High.Rows), min(tileRows, b.High.Rows), a.High.Cols)
	for j := 0; j < b.High.Rows; j += tileRows {
		t.b.load(b, j, t.width)
		for i := 0; i < a.High.Rows; i += tileRows {
			t.a.load(a, i, t.width)
			t.store(dst, t.multiply(w), a, b)
		}
	}
}

// cut holds some rows of an operand as blocks of n columns each.
type cut struct {
	first, rows, n int
	// parts has the magnitudes, the slices x₁, x₂, x₃ and the rest r₃, where r_s = x − x₁ − … − x_s.
	// In a right operand it has the magnitudes, x₃, x₂, x₁, and r₃, r₂, r₁, r₀.
	parts   dense.Matrix
	isRight bool
	peaks   [tileRows]float64 // a power of two above each row, or +Inf if the row cannot be cut
}

func (c *cut) blocks(first, count int) linalg.Operand {
	return linalg.General(c.parts.View(0, first*c.n, c.rows, count*c.n))
}

// load cuts the rows from first on into slices of width bits.
func (c *cut) load(x Matrix, first, width int) {
	c.first = first
	c.rows = min(tileRows, x.High.Rows-first)
	n := c.n
	step := math.Ldexp(1, -width)
	for i := range c.rows {
		_, exponent := math.Frexp(linalg.MaxAbs(x.High.View(first+i, 0, 1, n)))
		// Adding and subtracting 1.5·2^(e+52) rounds to a multiple of 2^e.
		shift1 := math.Ldexp(1.5, exponent-width+52)
		shift2, shift3 := float64(shift1*step), float64(shift1*step*step)
		c.peaks[i] = math.Ldexp(1, exponent)
		if math.IsInf(shift1, 0) {
			c.peaks[i] = shift1
		}
		high, out := x.High.Row(first+i), c.parts.Row(i)
		block := func(at int) []float64 { return out[at*n:][:len(high)] }
		magnitudes := block(0)
		largest := block(1)
		middle := block(2)
		least := block(3)
		rest := block(4)
		if c.isRight {
			largest, least = least, largest
		}
		for j, v := range high {
			x1 := (v + shift1) - shift1
			r1 := v - x1
			x2 := (r1 + shift2) - shift2
			r2 := r1 - x2
			x3 := (r2 + shift3) - shift3
			magnitudes[j] = math.Abs(v)
			largest[j] = x1
			middle[j] = x2
			least[j] = x3
			rest[j] = r2 - x3
		}
		if x.Low.Rows != 0 {
			for j, v := range x.Low.Row(first + i)[:len(rest)] {
				rest[j] += v
			}
		}
		if c.isRight {
			r2, r1 := block(5), block(6)
			for j, r3 := range rest {
				r2[j] = r3 + least[j]
				r1[j] = r2[j] + middle[j]
			}
			copy(block(7), high)
		}
	}
}

// tile is the product of two cuts.
type tile struct {
	a, b   cut
	width  int
	sums   []float64
	memory []float64
}

// tiles spares each product the cost of fresh memory.
var tiles = sync.Pool{New: func() any { return new(tile) }}

// prepare makes room for these numbers of rows of n terms, and picks slices whose sums fit in 53 bits.
func (t *tile) prepare(aRows, bRows, n int) {
	aCols, bCols := (slices+2)*n, (2*slices+2)*n
	aEnd := aRows * aCols
	bEnd := aEnd + bRows*bCols
	if size := bEnd + (slices+2)*aRows*bRows; len(t.memory) < size {
		t.memory = make([]float64, size)
	}
	t.a = cut{n: n, parts: dense.FromSlice(aRows, aCols, t.memory[:aEnd])}
	t.b = cut{n: n, parts: dense.FromSlice(bRows, bCols, t.memory[aEnd:bEnd]), isRight: true}
	t.sums = t.memory[bEnd:]
	t.width = (52 - bits.Len(uint(n-1))) / 2
}

// multiply returns |a|·|b|ᵀ, then the exact sums of the products of slices, by falling size, then the rounded rest.
func (t *tile) multiply(w *linalg.Workspace) (sums [slices + 2]dense.Matrix) {
	size := t.a.rows * t.b.rows
	for s := range sums {
		sums[s] = dense.FromSlice(t.a.rows, t.b.rows, t.sums[s*size:][:size])
	}
	w.Mul(sums[0], t.a.blocks(0, 1), t.b.blocks(0, 1).T())
	for s := 1; s <= slices; s++ {
		w.Mul(sums[s], t.a.blocks(1, s), t.b.blocks(slices+1-s, s).T())
	}
	w.Mul(sums[slices+1], t.a.blocks(1, slices+1), t.b.blocks(slices+1, slices+1).T())
	return sums
}

// store adds up each entry. It trusts the rounded rest where that is below about ε of the entry's terms.
func (t *tile) store(dst Matrix, sums [slices + 2]dense.Matrix, a, b Matrix) {
	share := math.Ldexp(1, 52-slices*t.width)
	terms := float64(t.a.n)
	for i := range t.a.rows {
		row := t.a.first + i
		first := sums[1].Row(i)
		second := sums[2].Row(i)
		third := sums[3].Row(i)
		rest := sums[4].Row(i)
		for j, magnitude := range sums[0].Row(i) {
			var sum Double
			column := t.b.first + j
			if t.a.peaks[i]*t.b.peaks[j]*terms*share <= magnitude {
				high, low := TwoSum(first[j], second[j])
				sum.hi, sum.lo = TwoSum(high, third[j])
				sum.lo += low + rest[j]
			} else if magnitude != 0 {
				sum = dotRows(a, row, b, column)
			}
			high, low := TwoSum(sum.hi, sum.lo)
			dst.High.Data[row*dst.High.Stride+column] = high
			if dst.Low.Rows != 0 {
				dst.Low.Data[row*dst.Low.Stride+column] = low
			}
		}
	}
}

func dotRows(a Matrix, i int, b Matrix, j int) (sum Double) {
	y := b.High.Row(j)
	for p, x := range a.High.Row(i) {
		sum.AddProduct(x, y[p])
		sum.hi, sum.lo = TwoSum(sum.hi, sum.lo+(x*b.low(j, p)+a.low(i, p)*y[p])) // keeps lo, and so its rounding, small
	}
	return sum
}

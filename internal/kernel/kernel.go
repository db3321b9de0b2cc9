// Package kernel holds the inner loops of linalg and of the solver: two block
// products, two packing moves, and operations on vectors.
//
// Each loop exists in assembly and as a Go twin that defines its meaning. The
// methods of [Set] check every bound before they enter assembly.
package kernel

//go:generate go run ./asmgen

import (
	"os"
	"slices"
)

// Set names one implementation of all the loops.
type Set uint8

// The implementations. Go runs everywhere.
const (
	Go Set = iota
	AVX2
	AVX512
	NEON
)

var sets = [...]struct {
	name       string
	rows, cols int
}{
	Go:     {"go", 2, 6},
	AVX2:   {"avx2", 4, 12},
	AVX512: {"avx512", 8, 24},
	NEON:   {"neon", 8, 6},
}

func (s Set) String() string { return sets[s].name }

// Tile returns the shape of the block of C that Mul keeps in registers.
func (s Set) Tile() (rows, cols int) { return sets[s].rows, sets[s].cols }

var preferred = choose(Available(), os.Getenv("OPSCALE_KERNEL"))

// Preferred returns the set that OPSCALE_KERNEL names, if this processor runs
// it, and otherwise the fastest one.
func Preferred() Set { return preferred }

func choose(available []Set, name string) Set {
	i := slices.IndexFunc(available, func(s Set) bool { return s.String() == name })
	if i >= 0 {
		return available[i]
	}
	return available[len(available)-1]
}

// Block describes C ← αAB + βC, with A of M x K and B of K x N. C is not read
// when β = 0. With tiles of R x W entries, the operands lie at
//
//	A(i, p) = A[i*ARow + p*ACol]
//	B(p, j) = B[j/W*BPanel + p*BRow + j%W]
//	C(i, j) = C[i*CRow + j]
//
// so B is either a plain row-major matrix (BPanel = W) or a run of packed
// panels (BRow = W, BPanel = K·W). All steps are nonnegative.
type Block struct {
	M, N, K      int
	A, B, C      []float64
	ARow, ACol   int
	BRow, BPanel int
	CRow         int
	Alpha, Beta  float64
	// Tails lets a kernel skip zeros at the foot of an upper triangular B. It counts
	// the last terms in which the first third of a panel is zero, and then those in
	// which two thirds are. Only [Set.SetTails] may set it.
	Tails [2]int
	// Foot does the same for a lower triangular A of one strip. It counts the last
	// terms, at most K, in which the upper half of a full tile's rows is zero. It
	// excludes Tails.
	Foot int
}

// SetTails says that B is one panel, and that B(p, j) = 0 for p > j + K − corner.
func (s Set) SetTails(b *Block, corner int) {
	third := sets[s].cols / 3
	b.Tails = [2]int{}
	if b.N > 2*third {
		b.Tails[1] = max(0, min(corner-2*third, b.K))
	}
	if b.N > third {
		b.Tails[0] = max(0, min(corner-third, b.K)) - b.Tails[1]
	}
}

// Mul computes the block product b. Each entry is summed in the order of p,
// wherever it lies in a tile, so tiling never changes a bit of the result.
func (s Set) Mul(b *Block) {
	if b.M <= 0 || b.N <= 0 {
		return
	}
	_ = b.C[(b.M-1)*b.CRow+b.N-1]
	if b.K > 0 {
		_ = b.A[(b.M-1)*b.ARow+(b.K-1)*b.ACol]
		last := b.N - 1
		if width := sets[s].cols; b.BPanel != width && last >= width {
			last = last/width*b.BPanel + last%width
		}
		_ = b.B[(b.K-1)*b.BRow+last]
	}
	s.mul(b)
}

// InnerRows returns the most rows that Inner takes.
func (s Set) InnerRows() int { return max(1, sets[s].rows/2) }

// Inner computes C ← α·A·Bᵀ + βC by dot products, for K > 0 and M ≤ InnerRows.
// Here A(i, p) = A[i*ARow + p] and B(j, p) = B[j*BRow + p].
func (s Set) Inner(b *Block) {
	isEmpty := min(b.M, b.N, b.K) <= 0
	if isEmpty || b.M > s.InnerRows() {
		panic("kernel: Inner needs a nonempty strip")
	}
	_, _, _ = b.A[(b.M-1)*b.ARow+b.K-1], b.B[(b.N-1)*b.BRow+b.K-1], b.C[(b.M-1)*b.CRow+b.N-1]
	s.inner(b)
}

// Copy sets dst[i*dstRow+j] = src[i*srcRow+j] over a rows x cols source.
func (s Set) Copy(dst []float64, dstRow int, src []float64, srcRow, rows, cols int) {
	if rows <= 0 || cols <= 0 {
		return
	}
	_, _ = dst[(rows-1)*dstRow+cols-1], src[(rows-1)*srcRow+cols-1]
	s.copy(dst, dstRow, src, srcRow, rows, cols)
}

// Transpose sets dst[j*dstRow+i] = src[i*srcRow+j] over a rows x cols source,
// which must not overlap dst.
func (s Set) Transpose(dst []float64, dstRow int, src []float64, srcRow, rows, cols int) {
	if rows <= 0 || cols <= 0 {
		return
	}
	_, _ = dst[(cols-1)*dstRow+rows-1], src[(rows-1)*srcRow+cols-1]
	s.transpose(dst, dstRow, src, srcRow, rows, cols)
}

// Dot returns Σ x_i y_i over the length of x.
func (s Set) Dot(x, y []float64) float64 { return s.dot(x, y[:len(x)]) }

// Pair is two runs of numbers that start at data[X] and data[Y].
type Pair struct {
	X, Y          int
	Dot, Cos, Sin float64
}

// Dots sets each pair's Dot, over runs of the given length.
func (s Set) Dots(data []float64, length int, pairs []Pair) {
	if checkPairs(data, length, pairs) {
		s.dots(data, length, pairs)
	}
}

// Rotate sets (x, y) ← (Cos·x − Sin·y, Sin·x + Cos·y) for each pair.
func (s Set) Rotate(data []float64, length int, pairs []Pair) {
	if checkPairs(data, length, pairs) {
		s.rotate(data, length, pairs)
	}
}

func checkPairs(data []float64, length int, pairs []Pair) (hasWork bool) {
	starts := data[length-1:]
	for i := range pairs {
		_, _ = starts[pairs[i].X], starts[pairs[i].Y]
	}
	return len(pairs) > 0
}

// Scale sets x ← α·y over the length of x. y may be x itself.
func (s Set) Scale(x, y []float64, alpha float64) { s.scale(x, y[:len(x)], alpha) }

// AddScaled sets x ← x + α·y over the length of x.
func (s Set) AddScaled(x, y []float64, alpha float64) { s.addScaled(x, y[:len(x)], alpha) }

package space

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
)

// LargestBatched is the greatest side of blocks that share a batch. A larger block repays a matrix product of its own.
const LargestBatched = 4

// Batch is Count blocks of one Size in a block-diagonal matrix, which is stored as one row of numbers.
// The blocks' entries (i, j) lie side by side, so that a loop runs along the blocks, however small each is.
// A batch of one block is thus a plain matrix, and a batch of 1 x 1 blocks a plain diagonal.
type Batch struct {
	Size, Count int
	// At is where its numbers start.
	At int
	// Targets has a t for each block, whose Gram sum is to be t·I.
	Targets []float64
}

// End returns where the next batch's numbers start.
func (b *Batch) End() int { return b.At + b.Size*b.Size*b.Count }

// IsLarge reports a single block, to be handled as a [Batch.Matrix].
func (b *Batch) IsLarge() bool { return b.Size > LargestBatched }

// Matrix returns a view of the only block.
func (b *Batch) Matrix(data []float64) dense.Matrix {
	return dense.FromSlice(b.Size, b.Size, data[b.At:b.End()])
}

// Entries returns entry (i, j) of every block.
func (b *Batch) Entries(data []float64, i, j int) []float64 {
	return data[b.At+(i*b.Size+j)*b.Count:][:b.Count]
}

// Get copies a block into dst, which has no gaps between its rows.
func (b *Batch) Get(dst dense.Matrix, data []float64, block int) {
	data = data[b.At+block:]
	for at := range dst.Data[:b.Size*b.Size] {
		dst.Data[at] = data[at*b.Count]
	}
}

// put is the inverse of Get.
func (b *Batch) put(data []float64, block int, src dense.Matrix) {
	data = data[b.At+block:]
	for at, v := range src.Data[:b.Size*b.Size] {
		data[at*b.Count] = v
	}
}

// blockOperand is a block-diagonal matrix as a product sees it.
type blockOperand struct {
	data         []float64
	isTransposed bool
}

func plain(a dense.Matrix) blockOperand      { return blockOperand{a.Data, false} }
func transposed(a dense.Matrix) blockOperand { return blockOperand{a.Data, true} }

func (o blockOperand) entries(b *Batch, i, j int) []float64 {
	if o.isTransposed {
		return b.Entries(o.data, j, i)
	}
	return b.Entries(o.data, i, j)
}

func (o blockOperand) matrix(b *Batch) linalg.Operand {
	if o.isTransposed {
		return linalg.General(b.Matrix(o.data)).T()
	}
	return linalg.General(b.Matrix(o.data))
}

// mul sets the batch's blocks of dst to those of x·y.
func (b *Batch) mul(w *linalg.Workspace, dst []float64, x, y blockOperand) {
	if b.IsLarge() {
		w.Mul(b.Matrix(dst), x.matrix(b), y.matrix(b))
		return
	}
	clear(dst[b.At:b.End()])
	for i := range b.Size {
		for j := range b.Size {
			for p := range b.Size {
				kernel.Preferred().AddSampleProducts(b.Entries(dst, i, j), x.entries(b, i, p), y.entries(b, p, j))
			}
		}
	}
}

// symmetrize sets each block a to (a + aᵀ)/2.
func (b *Batch) symmetrize(data []float64) {
	for i := range b.Size {
		for j := range i {
			below, above := b.Entries(data, i, j), b.Entries(data, j, i)
			for block, v := range above {
				below[block] = (below[block] + v) / 2
			}
			copy(above, below)
		}
	}
}

// whiten sets a small block of dst to √t·C⁻¹, where that of gram is CCᵀ. It gives up unless each
// pivot is in range, and is more than the given share of its diagonal entry.
func (b *Batch) whiten(dst, gram []float64, block int, leastShare float64) bool {
	var c, inverse [LargestBatched][LargestBatched]float64
	root := math.Sqrt(b.Targets[block])
	for i := range b.Size {
		at := b.At + i*b.Size*b.Count + block // of the row's first entry
		diagonal := gram[at+i*b.Count]
		pivot := diagonal
		for j := range i {
			sum := gram[at+j*b.Count]
			for p := range j {
				sum -= c[i][p] * c[j][p]
			}
			c[i][j] = sum * inverse[j][j]
			pivot -= c[i][j] * c[i][j]
		}
		isUsable := pivot > leastShare*diagonal && pivot > 0x1p-500 && pivot < 0x1p500
		if !isUsable {
			return false
		}
		inverse[i][i] = 1 / math.Sqrt(pivot)
		for j := range i {
			for p := j; p < i; p++ {
				inverse[i][j] -= c[i][p] * inverse[p][j] * inverse[i][i]
			}
		}
		for j := range b.Size {
			dst[at+j*b.Count] = root * inverse[i][j]
		}
	}
	return true
}

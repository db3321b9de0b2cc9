package draft

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
)

// axis is a side of the matrices, padded with zeros to whole vectors and cut into panels.
type axis struct {
	padded int
	panels []panel
}

// panel is a run of indices, no wider than the kernel's tile.
type panel struct{ first, width int }

func padded(n int) int {
	_, lanes := kernel.Preferred().SingleTile()
	return (n + lanes - 1) / lanes * lanes
}

// newAxis makes the panels about equally wide, because a very narrow one is slow.
func newAxis(n int, memory *arena.Arena) axis {
	_, lanes := kernel.Preferred().SingleTile()
	vectors := padded(n) / lanes
	count := (vectors + kernel.SingleVectors - 1) / kernel.SingleVectors
	a := axis{padded: padded(n), panels: arena.Slice[panel](memory, count)}
	for i := range a.panels {
		first, end := i*vectors/count, (i+1)*vectors/count
		a.panels[i] = panel{first * lanes, (end - first) * lanes}
	}
	return a
}

// chunk is a few matrices, in the order
//
//	panels of columns x samples x rows x columns of the panel.
//
// That is how the kernels read their operands, so they need no packed copy.
type chunk struct {
	samples, rows int
	data          []float32
}

// column returns a panel of all the samples, one below another.
func (c chunk) column(p panel) []float32 {
	height := c.samples * c.rows
	return c.data[height*p.first:][:height*p.width]
}

// block returns a panel of one sample.
func (c chunk) block(sample int, p panel) []float32 {
	size := c.rows * p.width
	return c.column(p)[sample*size:][:size]
}

// set rounds a into a sample. It leaves the padding as it is.
func (c chunk) set(sample int, panels []panel, a dense.Matrix) {
	for _, p := range panels {
		block := c.block(sample, p)
		end := min(p.first+p.width, a.Cols)
		for i := range a.Rows {
			row := a.Row(i)[p.first:end]
			rounded := block[i*p.width:][:len(row)]
			for j, v := range row {
				rounded[j] = float32(v)
			}
		}
	}
}

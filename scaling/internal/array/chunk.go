package array

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
)

// chunk is a few samples, in the order
//
//	parts x n₁ x … x n_(d−1) x samples x n_d.
//
// So every axis but the last has long rows, and the last has many. For matrices this is
// m x k x n, in which a factor or a Gram sum on either side takes a single product.
type chunk struct {
	samples int
	data    []float64
}

// in returns a chunk of the same shape that lies in the buffer.
func (c chunk) in(buffer []float64) chunk { return chunk{c.samples, buffer[:len(c.data)]} }

// parts returns the real and the imaginary parts of a complex chunk.
func (c chunk) parts() [2][]float64 {
	half := len(c.data) / 2
	return [2][]float64{c.data[:half], c.data[half:]}
}

// fill takes the samples from the rows of a table without gaps. Their last axis has the length n.
func (c chunk) fill(table dense.Matrix, n int) {
	swapAxes(c.data, table.Data, c.samples, table.Cols/n, n)
}

// store is the inverse of fill.
func (c chunk) store(table dense.Matrix, n int) {
	swapAxes(table.Data, c.data, table.Cols/n, c.samples, n)
}

// swapAxes copies src, of shape a x b x n, to dst, of shape b x a x n.
func swapAxes(dst, src []float64, a, b, n int) {
	if a <= b {
		for i := range a {
			kernel.Preferred().Copy(dst[i*n:], a*n, src[i*b*n:], n, b, n)
		}
		return
	}
	for j := range b {
		kernel.Preferred().Copy(dst[j*a*n:], n, src[j*n:], b*n, a, n)
	}
}

package kronecker

import (
	"fmt"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/witness"
)

// sampleCount decides what the number of samples alone allows.
type sampleCount struct {
	m, n  int // both 0 for tensors, of which only no samples at all are known to be too few
	field embed.Field
	free  int // samples left for the covariances
	spent int // on the mean
}

func newSampleCount(samples array.Input, free int) sampleCount {
	c := sampleCount{field: samples.Field, free: free, spent: samples.Len() - free}
	shape := samples.Shape()
	if len(shape) == 2 {
		c.m, c.n = shape[0], shape[1]
	}
	return c
}

// excess is m² + n² − k·m·n: the parameters of both changes of basis, less the data.
func (c sampleCount) excess(k int) int64 {
	m, n := int64(c.m), int64(c.n)
	return m*m + n*n - int64(k)*m*n
}

// canSuffice reports whether any k samples of this shape have an estimate. Generic
// ones do exactly when the excess is at most 0, or is the square of gcd(m, n).
func (c sampleCount) canSuffice(k int) bool {
	d := int64(gcd(c.m, c.n))
	return k > 0 && (c.excess(k) <= 0 || c.excess(k) == d*d)
}

// enough returns the number of samples from which a generic estimate exists and is unique.
func (c sampleCount) enough() int {
	return int(c.excess(0)/(int64(c.m)*int64(c.n))) + 1 + c.spent
}

func (c sampleCount) shortage() string {
	if c.m == 0 {
		return "too few samples: the only one is spent on the mean"
	}
	return fmt.Sprintf("too few samples for the shape %dx%d: it has %d, and %d are enough",
		c.m, c.n, c.free+c.spent, c.enough())
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// describe puts a witness in terms of the samples' rows and columns.
func describe(field embed.Field, block witness.Block, isZeroMean bool) string {
	blank := "every sample is the same (blank) in "
	if isZeroMean {
		blank = "every sample is zero (blank) in "
	}
	parts := field.Parts()
	lines := func(basis dense.Matrix) []int { return witness.Lines(field, witness.Support(basis, 0)) }
	nouns := [2]string{"row", "column"}
	for side, basis := range block {
		if other := block[1-side]; other.Rows < other.Cols {
			continue
		}
		involved := lines(basis)
		if len(involved) == basis.Rows/parts {
			return blank + indices.Enumerate(nouns[side], involved)
		}
		return "all samples share a linear dependence among " + indices.Enumerate(nouns[side], involved)
	}
	v, u := block[problem.Left], block[problem.Right]
	return fmt.Sprintf("the samples do not vary in a block of %d combinations of %s by %d of %s, "+
		"and %[1]d/%[5]d + %[3]d/%[6]d > 1",
		v.Rows/parts, indices.Enumerate("row", lines(v)),
		u.Rows/parts, indices.Enumerate("column", lines(u)),
		v.Cols/parts, u.Cols/parts)
}

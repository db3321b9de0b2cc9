package linalg_test

import (
	"testing"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// BenchmarkSmallestProduct shows the fixed cost of a call, the checks of its arguments included.
func BenchmarkSmallestProduct(b *testing.B) {
	w := linalg.NewWorkspace(1)
	dst := dense.New(3, 3)
	x := dense.Identity(3)
	y := dense.Identity(3)
	b.ReportAllocs()
	for range b.N {
		w.Mul(dst, linalg.General(x), linalg.General(y))
	}
}

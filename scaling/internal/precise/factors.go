package precise

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
)

// Compose returns the factor step·f with both its parts. An empty f is the identity.
func Compose(w *linalg.Workspace, field embed.Field, step dense.Matrix, f Matrix) Matrix {
	product := New(step.Rows, step.Cols)
	if f.High.Rows == 0 {
		product.High.CopyFrom(step)
	} else {
		MulT(w, product, Matrix{High: step}, f.Transposed())
	}
	Conform(field, product.High)
	Conform(field, product.Low)
	return product
}

// Conform makes a the exact real form of the complex matrix that [embed.Extract] reads from it, if the field is complex.
func Conform(field embed.Field, a dense.Matrix) {
	for i := 0; i < a.Rows && field == embed.Complex; i += 2 {
		embed.Turn(a.Row(i+1), a.Row(i))
	}
}

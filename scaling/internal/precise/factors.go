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
	embed.Conform(field, product.High)
	embed.Conform(field, product.Low)
	return product
}

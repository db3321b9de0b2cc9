package chunks

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Unfold returns the matrix U with UUᵀ equal to the side's Gram sum.
func Unfold(s dense.Stack, side problem.Side) linalg.Operand {
	if side == problem.Left {
		return linalg.General(s.Wide())
	}
	return linalg.General(s.Tall()).T()
}

// Apply sets each matrix of dst to f·A (Left) or A·fᵀ (Right).
func Apply(w *linalg.Workspace, dst, src dense.Stack, side problem.Side, f linalg.Operand) {
	if side == problem.Left {
		w.Mul(dst.Wide(), f, linalg.General(src.Wide()))
	} else {
		w.Mul(dst.Tall(), linalg.General(src.Tall()), f.T())
	}
}

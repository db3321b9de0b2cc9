package vectors

import (
	"context"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/cg"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// tilted returns U − Z after a Gauss-Newton step. Let Y_j hold the combinations of B_j's rows that are to vanish,
// and let P_j project away the images of the others, which a change of the combinations can cancel. Then
//
//	Z minimises  Σ ‖Y_j·(U − Z)ᵀ·P_j‖² + ridge·‖Z‖²,  among the Z whose rows are orthogonal to U.
func (s *subspaceSearch) tilted(ctx context.Context) dense.Matrix {
	const accuracy, mostProducts = 1e-6, 200
	t := s.newTilt()
	z := cg.New(s.u.Rows, s.u.Cols, linalg.Dot, nil)
	ridge := t.pull(z.Residual, s.u) // it keeps the step short, and vanishes with the misfit
	products := 0
	z.Solve(accuracy*linalg.Norm(z.Residual), func() bool {
		t.pull(z.Image, z.Direction)
		linalg.AddScaled(z.Image, ridge+precise.Epsilon, z.Direction)
		products++
		return products < mostProducts && ctx.Err() == nil
	})
	tilted := s.u.Clone()
	linalg.AddScaled(tilted, -1, z.Solution)
	return tilted
}

// tilt is the least-squares problem of a step.
type tilt struct {
	*subspaceSearch
	vanishing dense.Matrix   // the Y_j, one below another
	kept      []dense.Matrix // orthonormal rows H_j, with P_j = I − H_jᵀ·H_j
	// Scratch space.
	misfit, room, along dense.Matrix
}

func (s *subspaceSearch) newTilt() *tilt {
	d, n := s.u.Rows, s.u.Cols
	rows := 0
	for _, nullity := range s.nullities {
		rows += nullity
	}
	t := &tilt{
		subspaceSearch: s,
		vanishing:      dense.New(rows, n),
		kept:           make([]dense.Matrix, len(s.maps)),
		misfit:         dense.New(rows, d),
		room:           s.newRoom(n),
		along:          dense.New(d, d),
	}
	first := 0
	for j, b := range s.maps {
		nullity := s.nullities[j]
		turned := t.room.View(0, 0, b.Rows, n)
		if nullity == 0 {
			continue
		}
		s.linalg.Mul(turned, linalg.General(s.turns[j]), linalg.General(b))
		t.vanishing.View(first, 0, nullity, n).CopyFrom(turned.View(0, 0, nullity, n))
		first += nullity
		rank := b.Rows - nullity
		if rank > 0 {
			t.kept[j] = dense.New(rank, d)
			s.linalg.Mul(t.kept[j], linalg.General(turned.View(nullity, 0, rank, n)), linalg.General(s.u).T())
			for i, value := range s.values[j][nullity:] {
				linalg.Scale(t.kept[j].View(i, 0, 1, d), 1/max(value, precise.Epsilon))
			}
		}
	}
	return t
}

// pull sets dst to the part of Σ P_j·z·Y_jᵀ·Y_j that is orthogonal to U, and returns Σ ‖Y_j·zᵀ·P_j‖².
func (t *tilt) pull(dst, z dense.Matrix) float64 {
	w := t.linalg
	w.Mul(t.misfit, linalg.General(t.vanishing), linalg.General(z).T())
	first := 0
	for j, nullity := range t.nullities {
		kept := t.kept[j]
		if kept.Rows > 0 {
			misfit := t.misfit.View(first, 0, nullity, z.Rows)
			shares := t.room.View(0, 0, nullity, kept.Rows)
			w.Mul(shares, linalg.General(misfit), linalg.General(kept).T())
			w.MulAdd(misfit, -1, linalg.General(shares), linalg.General(kept), 1)
		}
		first += nullity
	}
	w.Mul(dst, linalg.General(t.misfit).T(), linalg.General(t.vanishing))
	w.Mul(t.along, linalg.General(dst), linalg.General(t.u).T())
	w.MulAdd(dst, -1, linalg.General(t.along), linalg.General(t.u), 1)
	return linalg.Dot(t.misfit, t.misfit)
}

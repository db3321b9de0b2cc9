package array_test

import (
	"testing"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Whatever ends a draft, the working copy is then the product of the input with the rounded factors, in float64.
func TestNoRoundingErrorOfADraftOutlivesIt(t *testing.T) {
	drafted := func() (p *array.Problem, left, right dense.Matrix) {
		p, grams := pose(), pair()
		left, right = identities[0], identities[1]
		p.StartDraft()
		for range 2 {
			onRight := dense.FromRows([][]float64{{1, 0, 0}, {0.1, 0.7, 0}, {-0.3, 0.2, 1.1}})
			onLeft := dense.FromRows([][]float64{{0.9, 0}, {0.3, 1.2}})
			p.Absorb(problem.Right, &problem.Factor{Matrix: onRight, IsLower: true}, problem.Left, grams[0])
			p.Absorb(problem.Left, &problem.Factor{Matrix: onLeft, IsLower: true}, problem.Right, grams[1])
			left, right = times(onLeft, left), times(onRight, right)
		}
		return p, left, right
	}
	got := pair()

	p, left, right := drafted()
	p.Gram(got[0], problem.Left)
	assertNear(t, maps(left, right, identities)[0], got[0])

	p, left, right = drafted()
	p.Map(got[1], problem.Right, z)
	assertNear(t, maps(left, right, z)[1], got[1])

	p, left, right = drafted()
	p.EndDraft()
	p.Absorb(problem.Right, r, problem.Left, got[0])
	right = times(r.Matrix, right)
	assertNear(t, maps(left, right, identities)[0], got[0])
	p.Absorb(problem.Left, l, problem.Right, got[1])
	assertNear(t, maps(times(l.Matrix, left), right, identities)[1], got[1])

	p, _, _ = drafted()
	p.Reload([]*problem.Factor{l, r})
	p.Gram(got[0], problem.Left)
	assertNear(t, maps(l.Matrix, r.Matrix, identities)[0], got[0])
}

// Package moment poses a second moment ρ = Σ vec(A_i)·vec(A_i)ᴴ, with vec by rows, as the problem of
// scaling the m x n matrices A_i. It only reads the input, and forms the A_i only to look for a witness.
package moment

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// mostNoise is the error that an entry may have, as a share of the largest entry.
const mostNoise = 1e-5

// State is an input that is Hermitian and positive semidefinite, but for noise.
type State struct {
	// Warnings give the size of any noise that rounding to float64 does not explain.
	Warnings []string

	given Input
	*memory
	linalg *linalg.Workspace
	// Adding the squares of blur to its diagonal makes the state positive definite.
	blur    []float64
	isNoisy bool // the blur is more than rounding
}

// Check refuses an input that is no state. If ctx ends, the test for a semidefinite state is left out,
// and the result is good only for [State.Unfiltered].
func Check(ctx context.Context, in Input, w *linalg.Workspace) (*State, error) {
	s := &State{given: in, memory: newMemory(in.Field, in.M*in.N), linalg: w}
	in.copyTo(s.state)
	if !linalg.IsFinite(s.state.Matrix) {
		return nil, in.checkFinite()
	}
	worst := s.makeHermitian(s.state, grid{})
	largest := peak(s.state.Data)
	noise := worst.gap / 2
	if isSmall := noise <= mostNoise*largest && noise <= math.MaxFloat64; !isSmall {
		return nil, fmt.Errorf("the state is not Hermitian: entry (%d, %d) differs by %.2g "+
			"from the conjugate of entry (%[2]d, %[1]d)", worst.i+1, worst.j+1, worst.gap)
	}
	if worst.gap > s.rounding()*largest {
		s.Warnings = append(s.Warnings, fmt.Sprintf("the state is Hermitian only to within noise of %.2g, "+
			"or %.2g of its largest entry: the answer is for its Hermitian part", noise, noise/largest))
	}
	if ctx.Err() != nil {
		return s, nil
	}
	s.prepare(in.Field, in.M, in.N)
	err := s.measureBlur(ctx, largest)
	if ctx.Err() != nil {
		return s, nil
	}
	return s, err
}

// rounding is the relative size of the errors that arithmetic in float64 may have left in a state.
func (s *State) rounding() float64 { return 8 * float64(s.state.Rows+4) * precise.Epsilon }

// measureBlur finds how far the state is from semidefinite. It first takes each entry to be accurate beside
// its own row's and column's diagonal, so that a state in odd units keeps its rank. If that fails, it allows
// errors of one size everywhere.
func (s *State) measureBlur(ctx context.Context, largest float64) error {
	const cancelled = 100 // a small amplitude may be what is left of one so many times as large
	side := s.state.Cols
	even := slices.Repeat([]float64{math.Sqrt(largest)}, side)
	own := make([]float64, side)
	for i := range own {
		own[i] = min(cancelled*math.Sqrt(max(0, s.state.diagonal(i))), even[i])
	}
	if s.tryBlur(ctx, own, s.rounding()) == nil || s.tryBlur(ctx, even, s.rounding()) == nil {
		return nil
	}
	// Independent errors in the entries move an eigenvalue by up to 2·√side times their size.
	tooLittle := s.rounding()
	enough := 2 * math.Sqrt(float64(side)) * mostNoise
	err := s.tryBlur(ctx, even, enough)
	if err != nil {
		return fmt.Errorf("the state is not positive semidefinite: %w an eigenvalue below %.2g, "+
			"which is more than noise of %g of the largest entry explains", err, -enough*largest, mostNoise)
	}
	for enough > 1.25*tooLittle {
		share := math.Sqrt(tooLittle * enough)
		if s.tryBlur(ctx, even, share) == nil {
			enough = share
		} else {
			tooLittle = share
		}
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	s.isNoisy = true
	s.Warnings = append(s.Warnings, fmt.Sprintf("the state is positive semidefinite only to within noise: "+
		"its least eigenvalue is about %.0e, or %.0e of its largest entry", -enough*largest, -enough))
	return nil
}

// tryBlur adopts the blur √share·scales, if that makes the state positive definite.
func (s *State) tryBlur(ctx context.Context, scales []float64, share float64) error {
	err := s.checkDefinite(ctx, s.state, scales, share)
	if err != nil {
		return err
	}
	s.blur = make([]float64, len(scales))
	for i, scale := range scales {
		s.blur[i] = math.Sqrt(share) * scale
	}
	return nil
}

// Unfiltered returns the answer of identity filters, and its residual. The state must not have been posed.
func (s *State) Unfiltered() (answer Answer, residual float64) {
	for side, dim := range s.dims() {
		trace := newGrid(dim, s.given.Field)
		s.partialTrace(trace, s.state, problem.Side(side))
		for i := range dim {
			trace.Row(trace.parts * i)[i] -= 1 / float64(dim)
		}
		residual = math.Hypot(residual, linalg.Norm(trace.Matrix))
	}
	if isFinite := residual <= math.MaxFloat64; !isFinite {
		residual = math.MaxFloat64
	}
	answer.L = dense.Identity(s.state.parts * s.given.M)
	answer.R = dense.Identity(s.state.parts * s.given.N)
	answer.State = s.output(s.state)
	return answer, residual
}

func (s *State) dims() [2]int { return [2]int{s.given.M, s.given.N} }

// step returns how far the state's index a·n + b moves with that of one side.
func (s *State) step(side problem.Side) int { return [2]int{s.given.N, 1}[side] }

// partialTrace adds to dst what is left of rho on one side when the other is traced out.
func (s *State) partialTrace(dst, rho grid, side problem.Side) {
	step := s.step(side)
	parts := rho.parts
	for other := range s.dims()[side.Other()] {
		offset := other * s.step(side.Other())
		for i := range dst.Rows {
			sums := dst.Row(i)
			row := rho.Row(parts*(offset+i/parts*step) + i%parts)
			for j := range sums {
				sums[j] += row[offset+j*step]
			}
		}
	}
}

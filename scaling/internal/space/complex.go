package space

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// complexFull is the space of complex factors, in their real form. Rounding drifts off that form, so it
// projects each factor that it makes, and each sum that it is given, in place.
type complexFull struct{ *full }

// NewOver returns the space of full factors of side d, in the real form of a field. Its target is I/count.
func NewOver(field embed.Field, d, count int, w *linalg.Workspace) problem.Space {
	s := newFull(d, count, w)
	if field == embed.Complex {
		return complexFull{s}
	}
	return s
}

// Deviation is that of the complex matrix, whose real form holds each part twice.
func (s complexFull) Deviation(gram dense.Matrix) float64 {
	embed.Project(gram)
	return s.full.Deviation(gram) / math.Sqrt2
}

// RelativeError bounds the modulus of each entry, and not only its parts.
func (s complexFull) RelativeError(gram dense.Matrix) float64 {
	embed.Project(gram)
	worst := s.full.RelativeError(gram)
	for i := 0; i < s.dim; i += 2 {
		for j := 0; j < i; j += 2 {
			re, im := s.count*gram.At(i, j), s.count*gram.At(i, j+1)
			worst = max(worst, math.Sqrt(re*re+im*im))
		}
	}
	return worst
}

func (s complexFull) Whiten(dst *problem.Factor, gram dense.Matrix, root problem.Root) error {
	return s.WhitenPower(dst, gram, root, 1)
}

func (s complexFull) WhitenPower(dst *problem.Factor, gram dense.Matrix, root problem.Root, omega float64) error {
	defer conform(dst)
	embed.Project(gram)
	return s.full.WhitenPower(dst, gram, root, omega)
}

func (s complexFull) WhitenSafely(dst *problem.Factor, gram dense.Matrix, foldData func(dense.Matrix) error) error {
	defer conform(dst)
	embed.Project(gram)
	return s.full.WhitenSafely(dst, gram, foldData)
}

func (s complexFull) Accumulate(f, step *problem.Factor) {
	s.full.Accumulate(f, step)
	conform(f)
}

func (s complexFull) Unsquare(dst *problem.Factor, x dense.Matrix, root problem.Root) error {
	defer conform(dst)
	embed.Project(x)
	return s.full.Unsquare(dst, x, root)
}

func (s complexFull) Relative(z dense.Matrix) {
	embed.Project(z)
	s.full.Relative(z)
}

// conform takes each lower row from the upper one. An average of the two would spoil a
// huge row that nearly annihilates the data, as one does for input that is all but singular.
func conform(f *problem.Factor) { embed.Conform(embed.Complex, f.Matrix) }

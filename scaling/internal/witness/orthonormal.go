package witness

import (
	"context"

	"github.com/opscale/opscale/dense"
)

// Orthonormal returns orthonormal rows that span the subspace after coordinate j is multiplied
// by 2^exponents[j]. It reports false if the vectors were dependent, or if ctx ends.
func Orthonormal(ctx context.Context, basis dense.Matrix, exponents []int) (dense.Matrix, bool) {
	basis, _, isBasis := rescale(ctx, basis, exponents)
	return basis, isBasis && orthonormalize(ctx, basis)
}

package vectors

import (
	"cmp"
	"context"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/witness"
)

// subspaceSearch turns a rough subspace U into one with dim U > Σ p_j·dim B_j·U. It finds the combinations
// of each map's rows that nearly vanish on U, tilts U until they do, and checks the result.
type subspaceSearch struct {
	maps    []dense.Matrix // in units that give each row its largest entry near 1
	weights []float64      // the p_j
	linalg  *linalg.Workspace

	u dense.Matrix // orthonormal rows
	// The singular values of each B_j·U, ascending, and in the rows of turns[j] its left singular vectors.
	values [][]float64
	turns  []dense.Matrix
	// nullities says how many of those combinations are to vanish.
	nullities []int
}

func newSubspaceSearch(maps []dense.Matrix, groups layout, w *linalg.Workspace) *subspaceSearch {
	s := &subspaceSearch{maps: maps, linalg: w, nullities: make([]int, len(maps))}
	for _, b := range groups.batches {
		for _, target := range b.Targets {
			s.weights = append(s.weights, target*float64(maps[0].Cols))
			s.values = append(s.values, make([]float64, b.Size))
			s.turns = append(s.turns, dense.New(b.Size, b.Size))
		}
	}
	return s
}

// find tries the spans of l's leading right singular vectors, up to each of the widest gaps in its singular values.
func (s *subspaceSearch) find(ctx context.Context, l dense.Matrix) bool {
	const mostGaps = 4
	n := l.Rows
	values := make([]float64, n)
	directions := l.Transposed()
	err := s.linalg.Singular(values, directions, directions)
	if err != nil {
		return false
	}
	cuts := indices.Range(n)[1:]
	slices.SortStableFunc(cuts, func(a, b int) int { return cmp.Compare(values[a-1]/values[a], values[b-1]/values[b]) })
	for _, cut := range cuts[:min(mostGaps, len(cuts))] {
		guess := directions.View(cut, 0, n-cut, n)
		if !s.moveTo(ctx, guess) {
			continue
		}
		for _, nullities := range s.choices() {
			s.nullities = nullities
			isFound := s.moveTo(ctx, guess) && s.sharpen(ctx) && s.confirm(ctx)
			if isFound {
				return true
			}
		}
	}
	return false
}

// moveTo makes U the span of the given rows, and decomposes its images.
func (s *subspaceSearch) moveTo(ctx context.Context, basis dense.Matrix) bool {
	var isBasis bool
	s.u, isBasis = witness.Orthonormal(ctx, basis, make([]int, basis.Cols))
	if !isBasis {
		return false
	}
	room := s.newRoom(s.u.Rows)
	for j, b := range s.maps {
		image := room.View(0, 0, b.Rows, room.Cols)
		turn := s.turns[j]
		s.linalg.Mul(image, linalg.General(b), linalg.General(s.u).T())
		if b.Rows == 1 {
			s.values[j][0] = linalg.Norm(image)
			turn.SetIdentity()
			continue
		}
		turn.SetZero()
		err := s.linalg.QRUpdate(turn, linalg.General(image))
		if err == nil {
			err = s.linalg.Singular(s.values[j], turn, turn)
		}
		if err != nil {
			return false
		}
	}
	return true
}

// newRoom returns scratch space with the rows of the largest map.
func (s *subspaceSearch) newRoom(cols int) dense.Matrix {
	return dense.New(s.maps[len(s.maps)-1].Rows, cols)
}

// images returns Σ p_j·(n_j − nullity_j), which bounds Σ p_j·dim B_j·U once the combinations vanish.
func (s *subspaceSearch) images() float64 {
	var sum precise.Double
	for j, b := range s.maps {
		sum.AddProduct(s.weights[j], float64(b.Rows-s.nullities[j]))
	}
	return sum.Value()
}

// isShort reports that images of this total break the inequality, by more than the rounding of the weights explains.
func (s *subspaceSearch) isShort(images float64) bool {
	return images < float64(s.u.Rows)-8*precise.Epsilon*float64(s.u.Cols)
}

// choices returns nullities that would break the inequality, if U is near to having any. Both take the least singular
// values of all the maps: the first up to the widest gap, which pins U down best, and the second no more than needed.
func (s *subspaceSearch) choices() (choices [][]int) {
	const near = 0.1
	type singular struct {
		value float64
		owner int
	}
	var all []singular
	var images precise.Double
	for j, values := range s.values {
		images.AddProduct(s.weights[j], float64(len(values)))
		for _, value := range values {
			all = append(all, singular{max(value, precise.Epsilon), j})
		}
	}
	slices.SortFunc(all, func(a, b singular) int { return cmp.Or(cmp.Compare(a.value, b.value), a.owner-b.owner) })
	all = append(all, singular{value: 1})

	var counts []int // of the least values, that would do
	for i := 0; all[i].value < near; i++ {
		images.AddProduct(s.weights[all[i].owner], -1)
		if s.isShort(images.Value()) {
			counts = append(counts, i+1)
		}
	}
	if counts == nil {
		return nil
	}
	gap := func(count int) float64 { return all[count].value / all[count-1].value }
	widest := slices.MaxFunc(counts, func(a, b int) int { return cmp.Compare(gap(a), gap(b)) })
	for _, count := range slices.Compact([]int{widest, counts[0]}) {
		nullities := make([]int, len(s.maps))
		for _, v := range all[:count] {
			nullities[v.owner]++
		}
		choices = append(choices, nullities)
	}
	return choices
}

// excess returns the largest singular value that is to vanish, as a multiple of what rounding explains in its map.
func (s *subspaceSearch) excess() (worst float64) {
	for j, b := range s.maps {
		nullity := s.nullities[j]
		if nullity > 0 && s.values[j][nullity-1] > 0 {
			worst = max(worst, s.values[j][nullity-1]/(witness.RoundingLevel(b.Rows+b.Cols)*linalg.Norm(b)))
		}
	}
	return worst
}

// sharpen tilts U for as long as that halves the excess. It reports false if it fails on the way.
func (s *subspaceSearch) sharpen(ctx context.Context) bool {
	for previous := s.excess(); previous > 1; previous = s.excess() {
		if !s.moveTo(ctx, s.tilted(ctx)) {
			return false
		}
		if s.excess() > previous/2 {
			break
		}
	}
	return true
}

// confirm makes exact zeros of what should be, and then checks U against the maps. The chosen combinations
// must vanish on it to within rounding, and owe that to cancellation, not to the units.
func (s *subspaceSearch) confirm(ctx context.Context) bool {
	const mostExcess = 4 // as for the block of a stack
	u, isBasis := witness.Echelon(ctx, s.u, make([]int, s.u.Cols))
	if !isBasis || !s.moveTo(ctx, u) || s.excess() > mostExcess {
		return false
	}
	for j, b := range s.maps {
		if s.nullities[j] == 0 {
			continue
		}
		rows, isBasis := witness.Echelon(ctx, s.turns[j].View(0, 0, s.nullities[j], b.Rows), make([]int, b.Rows))
		if !isBasis {
			return false
		}
		err := witness.Block{rows, u}.CheckCancellation(s.linalg, s.maps[j:j+1])
		if err != nil {
			return false
		}
	}
	return true
}

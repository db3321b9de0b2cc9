package vectors

import (
	"context"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
	"github.com/opscale/opscale/scaling/internal/units"
)

// Maps is the problem whose groups are the rows of linear maps B_j on n dimensions. With weights p_j,
// the left target is I/n, and block j has the target (p_j/n)·I. A map of weight 0 is left out.
type Maps struct {
	*Problem
	// Subspace is set once there is a proof. Its orthonormal rows span a U with dim U > Σ p_j·dim B_j·U.
	Subspace dense.Matrix

	maps      []dense.Matrix
	weights   []float64
	order     []int           // the map that each group is
	evaluated dense.Matrix    // the R_j·B_j·Lᵀ of the last Evaluate, one group after another
	gains     []float64       // scratch space for gainsOf
	left      *problem.Factor // the run's own L, once it has started
}

// NewMaps takes finite real maps with n columns, and weights with Σ p_j·(the rows of B_j) = n.
func NewMaps(ctx context.Context, maps []dense.Matrix, weights []float64, w *linalg.Workspace) *Maps {
	p := &Maps{maps: maps, weights: weights, order: bySize(maps, weights)}
	k := 0
	n := maps[0].Cols
	sizes := make([]int, len(p.order))
	targets := make([]float64, len(p.order))
	for group, j := range p.order {
		sizes[group] = maps[j].Rows
		targets[group] = weights[j] / float64(n)
		k += maps[j].Rows
	}
	groups := grouped(k, n, sizes, targets)
	table := NewTable(embed.Real, dense.New(k, n), indices.Range(k), Center{}, nil)
	p.eachGroup(groups, func(j int, b *batch, group int) {
		for i := range b.Size {
			copy(table.X.Row(b.position(group, i)), maps[j].Row(i))
		}
	})
	table.balanceGroups(ctx, groups, w)

	right := space.NewDiagonal(targets, arena.Of(w))
	if k > len(sizes) {
		right = space.NewBlockDiagonal(groups.blocks(), w)
	}
	p.Problem = newProblem(table, groups, right, w)
	p.fill()
	p.evaluated = dense.New(k, n)
	p.gains = make([]float64, k)
	return p
}

// bySize lists the maps that have weight, from the fewest rows to the most.
func bySize(maps []dense.Matrix, weights []float64) []int {
	order := slices.DeleteFunc(indices.Range(len(maps)), func(j int) bool { return weights[j] == 0 })
	slices.SortFunc(order, func(i, j int) int {
		if maps[i].Rows == maps[j].Rows {
			return i - j
		}
		return maps[i].Rows - maps[j].Rows
	})
	return order
}

// blocks returns the batches of a right factor.
func (l layout) blocks() []space.Batch {
	blocks := make([]space.Batch, len(l.batches))
	for i, b := range l.batches {
		blocks[i] = b.Batch
	}
	return blocks
}

// eachGroup visits the groups in order. j is the map that each is.
func (p *Maps) eachGroup(l layout, visit func(j int, b *batch, group int)) {
	order := p.order
	for at := range l.batches {
		b := &l.batches[at]
		for group, j := range order[:b.Count] {
			visit(j, b, group)
		}
		order = order[b.Count:]
	}
}

// balanceGroups is [Table.Balance] for rows of unequal weight. Its sample repeats each row in proportion to that.
// This is only rough, so the sample may have no balanced form; its canonical units exist all the same.
func (t *Table) balanceGroups(ctx context.Context, groups layout, w *linalg.Workspace) {
	size := sampleSize(t.X.Cols)
	rows := make([]int, 0, size)
	var share float64 // of all rows so far
	for _, b := range groups.batches {
		for i := range b.Size {
			for group, target := range b.Targets {
				share += target
				for float64(len(rows))+0.5 < share*float64(size) {
					rows = append(rows, b.position(group, i))
				}
			}
		}
	}
	weighted := NewTable(t.Field, t.X, rows, Center{}, nil)
	columns := make([]int, t.X.Cols)
	if !weighted.isEven() {
		canonical := units.NewCanonical(ctx, t.Field, []dense.Matrix{weighted.sample()}, w)
		if canonical != nil {
			columns = canonical.Exponents[problem.Right]
		}
	}
	t.fitRows(columns, w)
	t.shareUnits()
}

// shareUnits moves two thirds of the rows' common unit to the columns, so that RᵀR stays in range as long as L does.
func (t *Table) shareUnits() {
	const most = 1000
	shift := (slices.Min(t.RowExponents) + slices.Max(t.RowExponents)) / 3
	isInRange := slices.Min(t.ColExponents)+shift > -most && slices.Max(t.ColExponents)+shift < most
	if !isInRange || isOrdinary(shift) {
		return
	}
	for i := range t.RowExponents {
		t.RowExponents[i] -= shift
	}
	for j := range t.ColExponents {
		t.ColExponents[j] += shift
	}
	t.setColumns(t.ColExponents)
}

// Evaluate implements [problem.Problem], and keeps the scaled maps.
func (p *Maps) Evaluate(grams []dense.Matrix, factors []*problem.Factor, isPrecise bool) {
	n := p.X.Cols
	p.evaluate(grams, factors, isPrecise, func(c *piece) {
		v := c.evaluate()
		for at := range c.batches {
			b := &c.batches[at]
			for i := range b.Size {
				data := p.evaluated.Data[(b.first+i)*n:]
				rows := dense.Matrix{Rows: b.Count, Cols: n, Stride: b.Size * n, Data: data}
				Transpose(rows, c.members(v, b, i))
			}
		}
	})
}

// Scaled is a map's part of the answer, in the table's units.
type Scaled struct {
	// Map is R_j·B_j·Lᵀ. It has memory of its own, until the next Evaluate.
	Map dense.Matrix
	// Factor is R_j, which applies to B_j once row i is multiplied by 2^Exponents[i].
	Factor    dense.Matrix
	Exponents []int
}

// EachScaled visits the maps that have weight. r is the right factor of the last Evaluate.
// Each visit overwrites the Factor and the Exponents of the one before.
func (p *Maps) EachScaled(r *problem.Factor, visit func(j int, s *Scaled)) {
	var s Scaled
	n := p.X.Cols
	p.eachGroup(p.work.layout, func(j int, b *batch, group int) {
		if s.Factor.Rows != b.Size {
			s.Factor = dense.New(b.Size, b.Size)
			s.Exponents = make([]int, b.Size)
		}
		first, end := (b.first+group*b.Size)*n, (b.first+(group+1)*b.Size)*n
		s.Map = dense.Matrix{Rows: b.Size, Cols: n, Stride: n, Data: p.evaluated.Data[first:end:end]}
		b.Get(s.Factor, r.Data, group)
		for i := range b.Size {
			s.Exponents[i] = p.RowExponents[b.position(group, i)]
		}
		visit(j, &s)
	})
}

// Noise implements [problem.Problem].
func (p *Maps) Noise(factors []*problem.Factor) float64 {
	return p.noiseOf(factors[problem.Left], p.gainsOf(factors[problem.Right]))
}

// gainsOf returns the r_i of a frame that would magnify each row's errors as much, relative to
// its target t: the norm of the row's column in R, divided by √(k·t).
func (p *Maps) gainsOf(r *problem.Factor) []float64 {
	clear(p.gains)
	for at := range p.work.layout.batches {
		b := &p.work.layout.batches[at]
		if b.IsLarge() {
			gains := p.gains[b.first:b.end()]
			block := b.Matrix(r.Data)
			ColumnDots(gains, block, block)
			for j, square := range gains {
				gains[j] = math.Sqrt(square / b.Targets[0])
			}
			continue
		}
		for j := range b.Size {
			gains := p.gains[b.position(0, j):][:b.Count]
			for i := range b.Size {
				kernel.Preferred().AddSampleProducts(gains, b.Entries(r.Data, i, j), b.Entries(r.Data, i, j))
			}
			kernel.Preferred().SampleRoots(gains, gains, b.Targets)
		}
	}
	kernel.Preferred().Scale(p.gains, p.gains, 1/math.Sqrt(float64(len(p.gains))))
	return p.gains
}

// WhitenSafely implements [problem.Problem]. The right side comes first, while the working copy is still the table.
func (p *Maps) WhitenSafely(dst *problem.Factor, side problem.Side, gram dense.Matrix) error {
	blocks, hasBlocks := p.spaces[side].(*space.BlockDiagonal)
	if !hasBlocks {
		return p.Problem.WhitenSafely(dst, side, gram)
	}
	var loaded []dense.Matrix
	return blocks.WhitenEachSafely(dst, gram, func(c dense.Matrix, group int) error {
		if loaded == nil {
			loaded = p.load()
		}
		return p.Linalg.QRUpdate(c, linalg.General(loaded[group]))
	})
}

// load returns a copy of each group in the table's units.
func (p *Maps) load() []dense.Matrix {
	all := dense.New(p.X.Rows, p.X.Cols)
	groups := make([]dense.Matrix, 0, len(p.order))
	p.eachGroup(p.work.layout, func(_ int, b *batch, group int) {
		rows := all.View(b.first+group*b.Size, 0, b.Size, all.Cols)
		p.loadGroup(rows, b, group)
		groups = append(groups, rows)
	})
	return groups
}

package fuzz_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/frame"
	"github.com/opscale/opscale/scaling/tyler"
)

// integerTable is small enough for the product of two of its minors to fit in an int64.
type integerTable [][]int64

// randomIntegerTable draws from so few values that ties and crowded subspaces are common.
func randomIntegerTable(rng *rand.Rand) integerTable {
	values := [][]int64{{0, 1}, {1, 2}, {-1, 0, 1}, {-1, 0, 0, 0, 1}, {0, 1, 2, 3}, {-2, -1, 0, 1, 2}}[rng.IntN(6)]
	n := 1 + rng.IntN(5)
	x := make(integerTable, n+rng.IntN(13-n))
	for i := range x {
		for range n {
			x[i] = append(x[i], values[rng.IntN(len(values))])
		}
	}
	return x
}

func isOrigin(row []int64) bool {
	return !slices.ContainsFunc(row, func(v int64) bool { return v != 0 })
}

func (x integerTable) nonzero() integerTable { return slices.DeleteFunc(slices.Clone(x), isOrigin) }

// centred returns k·x − Σx.
func (x integerTable) centred() integerTable {
	centred := make(integerTable, len(x))
	for i, row := range x {
		centred[i] = make([]int64, len(row))
		for _, other := range x {
			for j := range row {
				centred[i][j] += row[j] - other[j]
			}
		}
	}
	return centred
}

func (x integerTable) rows(indices []int) (part integerTable) {
	for _, i := range indices {
		part = append(part, x[i])
	}
	return part
}

// without returns the table with zeros in the given columns.
func (x integerTable) without(columns []int) (rest integerTable) {
	for i, row := range x {
		rest = append(rest, slices.Clone(row))
		for _, j := range columns {
			rest[i][j] = 0
		}
	}
	return rest
}

// modulo takes a step of Bareiss's elimination, which makes zeros of the multiples of row by.
func (x integerTable) modulo(by []int64, lastPivot int64) (rest integerTable, pivot int64) {
	at := slices.IndexFunc(by, func(v int64) bool { return v != 0 })
	rest = make(integerTable, len(x))
	for i, row := range x {
		rest[i] = make([]int64, len(row))
		for j, v := range row {
			rest[i][j] = (v*by[at] - row[at]*by[j]) / lastPivot
		}
	}
	return rest, by[at]
}

func (x integerTable) rank() (rank int) {
	for pivot := int64(1); len(x.nonzero()) > 0; rank++ {
		x, pivot = x.modulo(x.nonzero()[0], pivot)
	}
	return rank
}

// anySpan reports whether the span of some d < n rows passes a test, which gets the table modulo that span.
func (x integerTable) anySpan(passes func(rest integerTable, d int) bool) bool {
	var search func(rest integerTable, from, d int, pivot int64) bool
	search = func(rest integerTable, from, d int, pivot int64) bool {
		for i := from; i < len(x) && d+1 < len(x[0]); i++ {
			if isOrigin(rest[i]) {
				continue
			}
			next, nextPivot := rest.modulo(rest[i], pivot)
			if search(next, i+1, d+1, nextPivot) {
				return true
			}
		}
		return passes(rest, d)
	}
	return search(x, 0, 0, 1)
}

// isCrowded reports that a subspace of dimension d holds more than k·d/n rows, which rules a solution out.
func (x integerTable) isCrowded() bool {
	return len(x) == 0 || x.anySpan(func(rest integerTable, d int) bool {
		inside := len(x) - len(rest.nonzero())
		return inside*len(x[0]) > len(x)*d
	})
}

// isLimitOnly reports that the fullest subspace holds exactly its share, and that the other rows
// lie in no complement of it.
func (x integerTable) isLimitOnly() bool {
	return !x.isCrowded() && x.anySpan(func(rest integerTable, d int) bool {
		var others integerTable
		for i, row := range rest {
			if !isOrigin(row) {
				others = append(others, x[i])
			}
		}
		n := len(x[0])
		return (len(x)-len(others))*n == len(x)*d && others.rank() > n-d
	})
}

// requireTrueFault takes the rows as seen from the centre, of which k count.
func (x integerTable) requireTrueFault(t require.TestingT, fault *scaling.Fault, k int, about string) {
	n := len(x[0])
	part := x.rows(fault.Rows)
	if part != nil {
		require.Greater(t, len(part)*n, k*part.rank(), "rows %v are no crowd in %s", fault.Rows, about)
		return
	}
	// A column takes part in a dependence exactly when the rank does not need it.
	var dependent []int
	for j := range n {
		if x.without([]int{j}).rank() == x.rank() {
			dependent = append(dependent, j)
		}
	}
	require.NotEmpty(t, dependent, "the rank is full in %s", about)
	require.Equal(t, dependent, fault.Columns, "the dependent columns of %s", about)
}

// tableDisguise lists changes that leave a verdict as it is.
type tableDisguise struct{ rowUnits, columnUnits, offsets bool }

// apply returns the table as exact floats.
func (d tableDisguise) apply(rng *rand.Rand, x integerTable) dense.Matrix {
	reach := []int{10, 30, 60, 200}[rng.IntN(4)]
	exponents := func(count int, isWanted bool) []int {
		drawn := make([]int, count)
		for i := 0; i < count && isWanted; i++ {
			drawn[i] = rng.IntN(2*reach+1) - reach
		}
		return drawn
	}
	table := dense.New(len(x), len(x[0]))
	rows := exponents(table.Rows, d.rowUnits)
	columns := exponents(table.Cols, d.columnUnits)
	sizes := []float64{0, 1e3, 1e6, 1e9, -1e9, 1e12, 1e14, 1e15, 1<<53 - 4}
	offset, isCommon := sizes[1+rng.IntN(len(sizes)-1)], rng.IntN(2) == 0
	for j := range table.Cols {
		if !d.offsets {
			offset = 0
		} else if !isCommon {
			offset = sizes[rng.IntN(len(sizes))]
		}
		for i, row := range x {
			table.Set(i, j, math.Ldexp(float64(row[j])+offset, rows[i]+columns[j]))
		}
	}
	return table
}

// tableJudge solves a disguised table, fails on a false verdict, and returns the status
// with the rows that have a direction.
type tableJudge func(t *rapid.T, exact integerTable, x dense.Matrix) (scaling.Status, integerTable)

func judgeFrame(t *rapid.T, exact integerTable, x dense.Matrix) (scaling.Status, integerTable) {
	result, err := frame.Solve(t.Context(), x, scaling.Options{})
	about := fmt.Sprint(exact, " as ", x.Data, ": ", err)
	require.Equal(t, result.Status == scaling.NotScalable, result.Fault != nil, about)
	if result.Status == scaling.Converged {
		require.False(t, exact.isCrowded(), about)
	} else if result.Fault != nil {
		require.True(t, exact.isCrowded(), about)
		exact.requireTrueFault(t, result.Fault, len(exact), about)
	}
	return result.Status, exact
}

func judgeTyler(center tyler.Centering) tableJudge {
	return func(t *rapid.T, exact integerTable, x dense.Matrix) (scaling.Status, integerTable) {
		result, err := tyler.Estimate(t.Context(), x, tyler.Options{Center: center})
		about := fmt.Sprint(exact, " as ", x.Data, ": ", err)
		if center != tyler.None {
			exact = exact.centred()
		}
		isImpossible := exact.nonzero().isCrowded()
		if center == tyler.Joint { // only a flat table is sure to have no estimate at any centre
			isImpossible = exact.rank() < x.Cols
		}
		require.Equal(t, result.Status == scaling.NotScalable, result.Fault != nil, about)
		if result.Status == scaling.Converged {
			require.False(t, isImpossible, about)
			requireTylersEquations(t, x, result, center == tyler.Joint, about)
		} else if result.Fault != nil {
			require.True(t, isImpossible, about)
			k := len(exact.nonzero())
			if k > 0 {
				exact.requireTrueFault(t, result.Fault, k, about)
			}
		}
		return result.Status, exact.nonzero()
	}
}

// whitening returns an L with L·covariance·Lᵀ = I, and the condition number of the correlation matrix,
// which bounds its error.
func whitening(t *rapid.T, covariance dense.Matrix) (l dense.Matrix, kappa float64) {
	scales := make([]float64, covariance.Rows)
	for j := range scales {
		scales[j] = 1 / math.Sqrt(covariance.At(j, j))
	}
	correlation := congruent(diagonal(scales), covariance)
	return mul(inverseLower(t, cholesky(t, correlation)), diagonal(scales)), condition(t, correlation)
}

// requireTylersEquations checks the returned shape around the returned centre.
func requireTylersEquations(t *rapid.T, x dense.Matrix, result tyler.Result, isJoint bool, about string) {
	n := x.Cols
	whiten, kappa := whitening(t, result.Shape)
	sum := dense.New(n, n)
	pull := dense.New(1, n)
	k := 0.0
	for i := range x.Rows {
		row := plus(x.View(i, 0, 1, n), -1, dense.FromSlice(1, n, result.Center))
		if linalg.MaxAbs(row) > 0 {
			direction := unit(mul(row, whiten.Transposed()))
			sum = plus(sum, 1, square(direction))
			pull = plus(pull, 1, direction)
			k++
		}
	}
	tol := scaling.DefaultTol + rounding(n, kappa)
	require.LessOrEqual(t, relativeError(dense.Identity(n), scaled(float64(n)/k, sum)), tol, about)
	if isJoint { // each row at the centre can balance one direction
		require.LessOrEqual(t, linalg.Norm(pull), float64(x.Rows)-k+k*tol, about)
	}
}

// Each check draws five tables in each case, and -rapid.checks raises the count.
//
// Where a solution exists only in the limit, each link in a chain of full subspaces multiplies the condition
// number of the shape by 1/tolerance. Two are beyond float64, so precision_limit is no failure to decide there.
func TestVerdictsOnIntegerTablesAreTrue(t *testing.T) {
	const tablesPerCheck = 5
	none := judgeTyler(tyler.None)
	mean := judgeTyler(tyler.Mean)
	joint := judgeTyler(tyler.Joint)
	plain, units := tableDisguise{}, tableDisguise{rowUnits: true, columnUnits: true}
	columnUnits := tableDisguise{columnUnits: true}
	offsets := tableDisguise{offsets: true}
	both := tableDisguise{columnUnits: true, offsets: true}
	for name, c := range map[string]struct {
		judge    tableJudge
		disguise tableDisguise
		mostOpen float64 // the share that may be undecided, apart from those limits
	}{
		"frame/plain":  {judgeFrame, plain, 0.002},
		"frame/units":  {judgeFrame, units, 0.01},
		"none/plain":   {none, plain, 0.002},
		"none/units":   {none, units, 0.01},
		"mean/plain":   {mean, plain, 0.002},
		"mean/units":   {mean, columnUnits, 0.01},
		"mean/offsets": {mean, offsets, 0.03},
		"mean/both":    {mean, both, 0.03},
		"joint/plain":  {joint, plain, 1}, // many of these tables have no joint estimate, and nothing proves it
		"joint/both":   {joint, both, 1},
	} {
		t.Run(name, func(t *testing.T) {
			var drawn, right, limits, open int
			check(t, func(t *rapid.T) {
				// rapid often repeats a single seed.
				rng := rand.New(rand.NewPCG(drawRand(t).Uint64(), drawRand(t).Uint64()))
				for range tablesPerCheck {
					exact := randomIntegerTable(rng)
					drawn++
					status, rows := c.judge(t, exact, c.disguise.apply(rng, exact))
					switch {
					case status == scaling.Converged || status == scaling.NotScalable:
						right++
					case status == scaling.PrecisionLimit && rows.isLimitOnly():
						limits++
					default:
						open++
					}
				}
			})
			wrong := drawn - right - limits - open
			t.Logf("%d right, %d false, %d undecided, of which %d are solvable only in the limit",
				right, wrong, limits+open, limits)
			require.LessOrEqual(t, float64(open), c.mostOpen*float64(drawn))
		})
	}
}

package chunks_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/chunks"
)

// An item is as large as a row of 64 numbers, so the longest list makes several groups of chunks.
const itemEntries, dim, manyItems = 64, 2, 20_001

// sum adds term(i) over all items, below the diagonal only.
func sum(items, threads int, term func(i int) float64) dense.Matrix {
	plan := chunks.New(items, itemEntries, dim, linalg.NewWorkspace(threads))
	dst := dense.FromRows([][]float64{{0, 7}, {7, 0}}) // stale entries
	plan.Sum(dst, chunks.Func(func(chunk int, _ *chunks.Worker, sum dense.Matrix, keep float64) {
		share := keep * sum.At(1, 0)
		for i, end := plan.Items(chunk); i < end; i++ {
			share += term(i)
		}
		sum.Set(1, 0, share)
	}))
	return dst
}

func TestSumCountsEveryItemOnceAndIsSymmetric(t *testing.T) {
	for _, items := range []int{1, 256, 257, manyItems} {
		want := float64(items * (items + 1) / 2)
		assert.Equal(t, []float64{0, want, want, 0}, sum(items, 2, func(i int) float64 { return float64(i + 1) }).Data)
	}
}

func TestSumDoesNotDependOnTheThreadCount(t *testing.T) {
	rounded := func(i int) float64 { return math.Sin(float64(i)) }
	for _, threads := range []int{2, 3, 16} {
		assert.Equal(t, sum(manyItems, 1, rounded), sum(manyItems, threads, rounded), "%d threads", threads)
	}
}

func TestEachChunkHasStorageOfItsOwnThatFitsTheCache(t *testing.T) {
	plan, next := chunks.New(1000, itemEntries, dim, linalg.NewWorkspace(1)), 0
	for chunk := range plan.Count() {
		data := plan.NewBuffer(linalg.NewWorkspace(1))
		first, end := plan.Items(chunk)
		assert.Equal(t, next, first)
		assert.GreaterOrEqual(t, len(data), (end-first)*itemEntries)
		assert.LessOrEqual(t, cap(data), 2*chunks.Entries)
		assert.Zero(t, slices.Max(data), "shared with an earlier chunk")
		copy(data, slices.Repeat([]float64{1}, len(data)))
		next = end
	}
	assert.Equal(t, 1000, next)
}

func TestThreadsShareTheAdditionOfLargeSumsOfAnyShape(t *testing.T) {
	for _, dst := range []dense.Matrix{dense.New(1, 5001), dense.New(2, 2501), dense.New(101, 99)} {
		plan := chunks.New(manyItems, itemEntries, dim, linalg.NewWorkspace(3))
		plan.Add(dst, chunks.Func(func(_ int, _ *chunks.Worker, sum dense.Matrix, keep float64) {
			for at, v := range sum.Data {
				sum.Data[at] = keep*v + 1
			}
		}))
		assert.Equal(t, slices.Repeat([]float64{float64(plan.Count())}, len(dst.Data)), dst.Data)
	}
}

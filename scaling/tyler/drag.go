package tyler

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/advice"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// counting is the [vectors.BandTask] of countBelow.
type counting struct {
	x      dense.Matrix
	levels []float64    // one for each entry of a run
	signs  dense.Matrix // a row for each band: the entries that are not below, less those that are
}

func (c *counting) DoBand(band, first, end int) {
	signs := c.signs.Row(band)
	for s := range stretches(c.x, first, end) {
		kernel.Preferred().AddSigns(signs[s.at:], s.entries, c.levels)
	}
}

// countBelow returns how many entries of each column are below its level.
func countBelow(x dense.Matrix, levels []float64, w *linalg.Workspace) []int {
	const gap = 16 // keeps each band's sums on cache lines of their own
	memory := arena.Of(w)
	n := x.Cols
	bands, length := vectors.Bands(x.Rows, n), runLength(x)
	task := arena.Put(memory, counting{x: x, levels: memory.Floats(length)})
	task.signs = memory.Matrix(bands, length+gap).View(0, 0, bands, length)
	for part := range slices.Chunk(task.levels, n) {
		copy(part, levels)
	}
	vectors.OverBands(w, x.Rows, n, task)

	counts := arena.Slice[int](memory, n)
	for j := range counts {
		var surplus float64
		for band := range bands {
			signs := task.signs.Row(band)
			for at := j; at < length; at += n {
				surplus += signs[at]
			}
		}
		counts[j] = (x.Rows - int(surplus)) / 2
	}
	return counts
}

// dragWarnings names the first column, if any, whose mean is more than 2 + (20/k)² interquartile ranges
// from its median. The second term allows for the quartiles of a few rows being close by chance.
func dragWarnings(ctx context.Context, x dense.Matrix, mean []float64, options Options) []advice.Warning {
	k := x.Rows
	quarter := (k - 1) / 4
	fence := 2 + 400/(float64(k)*float64(k))
	var sorted []float64
	for j, count := range countBelow(x, mean, options.linalg) {
		if ctx.Err() != nil {
			break
		}
		isAmongTheRows := min(count, k-count) > quarter
		if isAmongTheRows {
			continue
		}
		if sorted == nil {
			sorted = options.memory().Floats(k)
		}
		column := x.View(0, j, k, 1)
		dense.FromSlice(k, 1, sorted).CopyFrom(column)
		slices.Sort(sorted)
		spread := sorted[k-1-quarter] - sorted[quarter]
		shift := mean[j] - sorted[k/2]
		isDragged := spread > 0 && math.Abs(shift) > fence*spread
		if !isDragged {
			continue
		}
		farthest := sorted[0]
		if shift > 0 {
			farthest = sorted[k-1]
		}
		outlier := indices.Labels(options.Labels).Rows(slices.Index(column.Clone().Data, farthest))
		ranges := min(math.Abs(shift)/spread, math.MaxFloat64)
		text := fmt.Sprintf(
			"outliers such as %s have dragged the mean of %s to %.3g interquartile ranges from its median, "+
				"which distorts the shape",
			outlier, options.nameColumn(j), ranges)
		joint := advice.Remedy{Option: "Center", Value: "Joint", Effect: "resists them"}
		return []advice.Warning{{Text: text, Remedies: []advice.Remedy{joint}}}
	}
	return nil
}

// nameColumn names a column of the table as it is stored.
func (o Options) nameColumn(j int) string {
	labels := indices.Labels(o.Labels)
	switch {
	case o.field != embed.Complex:
		return labels.Columns(j)
	case j%2 == 0:
		return "the real part of " + labels.Columns(j/2)
	}
	return "the imaginary part of " + labels.Columns(j/2)
}

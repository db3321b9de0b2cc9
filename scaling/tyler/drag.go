package tyler

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/advice"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// counting is the [vectors.BandTask] of countBelow.
type counting struct {
	x      dense.Matrix
	levels []float64
	counts []int // a list for each band
	stride int   // from one list to the next, which keeps them on cache lines of their own
}

func (c *counting) DoBand(band, first, end int) {
	x := c.x
	counts := c.counts[band*c.stride:][:x.Cols]
	levels := c.levels[:x.Cols]
	for i := first; i < end; i++ {
		for j, v := range x.Data[i*x.Stride:][:len(counts)] {
			below := 0 // in this form there is no branch, which would be a coin toss
			if v < levels[j] {
				below = 1
			}
			counts[j] += below
		}
	}
}

// countBelow returns how many entries of each column are below its level.
func countBelow(x dense.Matrix, levels []float64, w *linalg.Workspace) []int {
	const gap = 16
	bands, stride := vectors.Bands(x.Rows, x.Cols), x.Cols+gap
	counts := arena.Slice[int](arena.Of(w), bands*stride)
	vectors.OverBands(w, x.Rows, x.Cols, arena.Put(arena.Of(w), counting{x, levels, counts, stride}))
	for band := 1; band < bands; band++ {
		for j := range x.Cols {
			counts[j] += counts[band*stride+j]
		}
	}
	return counts[:x.Cols]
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

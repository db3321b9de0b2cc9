package bench

import (
	"encoding/csv"
	"io"
	"strconv"
	"time"

	"github.com/opscale/opscale/bench/internal/chart"
	"github.com/opscale/opscale/scaling"
)

// Curve is a run with its history.
type Curve struct {
	scaling.Report
	// Spread, after repeated runs, is the standard deviation of each sample's
	// time. The sample then holds the mean.
	Spread []time.Duration
	// IsPrecise says that the run had Options.Precise.
	IsPrecise bool
}

// name is the method's, as the CSV and the table give it.
func (c Curve) name() string {
	if c.IsPrecise {
		return c.Method.String() + "-precise"
	}
	return c.Method.String()
}

// WriteCSV writes a line for each sample of each curve. Its numbers read back exactly.
func WriteCSV(w io.Writer, curves ...Curve) error {
	number := func(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
	records := [][]string{{"method", "iteration", "passes", "residual", "seconds", "seconds_sd"}}
	for _, c := range curves {
		for i, s := range c.History {
			var spread time.Duration
			if c.Spread != nil {
				spread = c.Spread[i]
			}
			records = append(records, []string{
				c.name(), strconv.Itoa(s.Iteration), strconv.Itoa(s.Passes),
				number(s.Residual), number(s.Elapsed.Seconds()), number(spread.Seconds()),
			})
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

// A hue is a relaxation; FPI is solid and OSI dashed, as in the paper. Methods that
// often coincide differ in width, so the later one shows on top of the earlier.
var looks = map[scaling.Method]struct {
	name  string
	style chart.Style
}{
	scaling.FPI:            {"FPI", chart.Style{Hue: chart.Blue, Width: 2}},
	scaling.OSI:            {"OSI", chart.Style{Hue: chart.Blue, Width: 4.5, Dash: "12 6"}},
	scaling.FPICholeskySOR: {"FPI-Cholesky-SOR", chart.Style{Hue: chart.Orange, Width: 2}},
	scaling.OSICholeskySOR: {"OSI-Cholesky-SOR", chart.Style{Hue: chart.Orange, Width: 6, Dash: "12 6"}},
	scaling.FPIGeodesicSOR: {"FPI-Geodesic-SOR", chart.Style{Hue: chart.Green, Width: 2}},
	scaling.OSIGeodesicSOR: {"OSI-Geodesic-SOR", chart.Style{Hue: chart.Green, Width: 3, Dash: "7 4"}},
	scaling.Auto:           {"auto", chart.Style{Hue: chart.Ink, Width: 3.5}},
}

func newChart(title, subtitle, xLabel string, curves []Curve, x func(scaling.Sample) float64) chart.Chart {
	c := chart.Chart{Title: title, Subtitle: subtitle, XLabel: xLabel, YLabel: "true residual"}
	for _, curve := range curves {
		series := chart.Series{Name: looks[curve.Method].name, Style: looks[curve.Method].style}
		if curve.IsPrecise {
			series.Name += " --precise"
			series.Style = chart.Style{Hue: chart.Purple, Width: 2}
		}
		for _, s := range curve.History {
			series.X = append(series.X, x(s))
			series.Y = append(series.Y, s.Residual)
		}
		c.Series = append(c.Series, series)
	}
	return c
}

// PlotPasses draws residual against passes over the data as SVG. For the paper's
// methods, a pass is a sweep.
func PlotPasses(w io.Writer, title, subtitle string, curves ...Curve) error {
	label := "sweeps"
	for _, c := range curves {
		if c.Passes != c.Iterations {
			label = "passes (sweeps, plus Hessian products for auto)"
		}
	}
	passes := func(s scaling.Sample) float64 { return float64(s.Passes) }
	return newChart(title, subtitle, label, curves, passes).WriteSVG(w)
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1e3 }

// plotTimes draws residual against time, with a band of one standard deviation.
func plotTimes(w io.Writer, title, subtitle string, curves []Curve) error {
	elapsed := func(s scaling.Sample) float64 { return milliseconds(s.Elapsed) }
	c := newChart(title, subtitle, "time (ms)", curves, elapsed)
	for i, curve := range curves {
		for _, spread := range curve.Spread {
			c.Series[i].Spread = append(c.Series[i].Spread, milliseconds(spread))
		}
	}
	return c.WriteSVG(w)
}

package bench_test

import (
	"encoding/csv"
	"encoding/xml"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
)

const epsilon = 0x1p-52

func TestHaarIsOrthogonalAndUnbiased(t *testing.T) {
	const n, draws = 4, 2000
	rng := bench.NewRand(1)
	w := linalg.NewWorkspace(1)
	gram := dense.New(n, n)
	mean := dense.New(n, n)
	for range draws {
		q := bench.Haar(rng, n)
		w.Gram(gram, linalg.General(q))
		require.InDeltaSlice(t, dense.Identity(n).Data, gram.Data, 4*n*epsilon)
		linalg.AddScaled(mean, 1.0/draws, q)
	}
	// An entry has mean 0 and variance 1/n. A QR without the sign correction has a mean near 0.4.
	assert.Less(t, linalg.MaxAbs(mean), 4/math.Sqrt(n*draws))
}

// The paper's finding: an OSI form ends within κ·ε, and its FPI twin stalls
// between that and κ²·ε, far above it.
func TestExperimentsShowThePapersFindings(t *testing.T) {
	for _, e := range bench.Experiments() {
		if e.Name != "hilbert" && testing.Short() {
			continue
		}
		e.Runs = 0
		outcome, err := e.Run(t.Context(), 0)
		require.NoError(t, err)
		kappa := map[string]float64{"hilbert": 476607, "frame": 1e7, "extreme": 1e7}[e.Name]
		omega := map[string]float64{"hilbert": 1.13, "frame": 1.575, "extreme": 1.735}[e.Name]
		for _, method := range []scaling.Method{scaling.OSICholeskySOR, scaling.OSIGeodesicSOR} {
			osi, fpi := outcome.Curves[method-1], outcome.Curves[method-2]
			assert.Less(t, osi.Residual, kappa*epsilon, "%s, %v", e.Name, method)
			assert.Greater(t, fpi.Residual, 100*kappa*epsilon, "%s, %v", e.Name, fpi.Method)
			assert.Less(t, fpi.Residual, kappa*kappa*epsilon, "%s, %v", e.Name, fpi.Method)
			assert.InDelta(t, omega, osi.Omega, 0.06, "%s: the spread over seeds", e.Name)
		}
		for _, refined := range outcome.Curves[7:] {
			assert.LessOrEqual(t, refined.History[refined.Iterations].Residual, 1e-14, e.Name)
			for _, curve := range outcome.Curves[:7] {
				assert.Less(t, refined.Residual, curve.Residual, "%s, %v", e.Name, curve.Method)
			}
		}
		if e.Name == "extreme" {
			assert.InDelta(t, 7.8e-4, outcome.Curves[scaling.OSI-1].Residual, 0.1e-4, "plain OSI sits on its plateau")
		}
	}
}

func TestThePlottedRefinementFollowsAlgorithm4ToItsStall(t *testing.T) {
	e := bench.Experiments()[0]
	e.Runs = 0
	outcome, err := e.Run(t.Context(), 0)
	require.NoError(t, err)
	ordinary, refined := outcome.Curves[scaling.OSICholeskySOR-1], outcome.Curves[8]
	for i := 0; ordinary.History[i].Residual > 10*ordinary.Residual; i++ {
		assert.Equal(t, ordinary.History[i].Residual, refined.History[i].Residual, "sweep %d", i)
	}

	var text strings.Builder
	require.NoError(t, outcome.PlotPasses(&text))
	assert.Contains(t, text.String(), ">OSI-Cholesky-SOR --precise<")
	assert.NotContains(t, text.String(), "auto --precise")
}

func TestCSVAndPlotsHoldTheCurves(t *testing.T) {
	e := bench.Experiments()[0]
	e.Runs = 3
	outcome, err := e.Run(t.Context(), 0)
	require.NoError(t, err)

	var text strings.Builder
	require.NoError(t, bench.WriteCSV(&text, outcome.Curves...))
	records, err := csv.NewReader(strings.NewReader(text.String())).ReadAll()
	require.NoError(t, err)
	assert.Equal(t, []string{"fpi", "50", "50"}, records[51][:3])
	assert.Contains(t, text.String(), "\nauto-precise,0,0,")
	assert.Equal(t, "osi-cholesky-sor-precise", records[len(records)-1][0])
	residual, err := strconv.ParseFloat(records[51][3], 64)
	require.NoError(t, err)
	assert.Equal(t, outcome.Curves[0].Residual, residual)

	text.Reset()
	require.NoError(t, outcome.PlotTimes(&text))
	svg := parseSVG(t, text.String())
	require.Len(t, svg.Curves, 8)
	assert.Len(t, svg.Bands, 8)
	for i, curve := range svg.Curves[:6] {
		assert.Equal(t, i%2 == 1, curve.Dash != "", "FPI is solid and OSI dashed")
	}
}

type parsedSVG struct {
	Title  string     `xml:"title"`
	Bands  []struct{} `xml:"polygon"`
	Curves []struct {
		Dash string `xml:"stroke-dasharray,attr"`
	} `xml:"polyline"`
}

func parseSVG(t *testing.T, text string) (svg parsedSVG) {
	require.NoError(t, xml.Unmarshal([]byte(text), &svg))
	require.NotRegexp(t, "NaN|Inf", text)
	return svg
}

func TestAPlotSurvivesZerosAndMarkup(t *testing.T) {
	for _, history := range [][]scaling.Sample{
		nil, {{}}, {{Residual: math.MaxFloat64}, {Passes: 1}, {Passes: 2, Residual: 1e-300}},
	} {
		var text strings.Builder
		require.NoError(t,
			bench.PlotPasses(&text, `<script>&"`, "", bench.Curve{Report: scaling.Report{History: history}}))
		assert.Equal(t, `<script>&"`, parseSVG(t, text.String()).Title)
	}
}

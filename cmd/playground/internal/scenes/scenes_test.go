package scenes

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
)

// rounding bounds the error of a few operations on well-conditioned 2 x 2 matrices.
const rounding = 1000 * epsilon

var spread = []Arrow{{10, 1.6}, {30, 1.1}, {55, 1.5}, {115, 0.6}, {200, 0.9}}

func TestLeftHalfStepsMakeACircleAndRightOnesEqualLengths(t *testing.T) {
	for _, method := range []string{"osi", "osi-cholesky-sor", "osi-geodesic-sor"} {
		view, err := Plane(PlaneSettings{spread, method, 1})
		require.NoError(t, err)
		require.Len(t, view.States, 2*planeSweeps+1)
		assert.Nil(t, view.Witness)
		assert.InDeltaSlice(t, []float64{1.6, 1.1, 1.5, 0.6, 0.9}, view.States[0].Lengths, rounding)
		for step := 1; step < len(view.States); step += 2 {
			assert.InDeltaSlice(t, []float64{1, 1}, view.States[step].Axes[:], rounding)
			assert.InDeltaSlice(t, []float64{1, 1, 1, 1, 1}, view.States[step+1].Lengths, rounding)
		}
	}
}

func TestARightHalfStepOnlyWeighsTheStateBeforeIt(t *testing.T) {
	view, err := Plane(PlaneSettings{spread, "osi-geodesic-sor", 1.3})
	require.NoError(t, err)
	for step := 2; step < len(view.States); step += 2 {
		for i, weight := range view.States[step].Update[0] {
			before := view.States[step-1].Vectors[i]
			assert.InDeltaSlice(t, []float64{weight * before[0], weight * before[1]},
				view.States[step].Vectors[i][:], rounding)
		}
	}
}

func TestTheEllipseHasTheRootsOfTheEigenvaluesForAxes(t *testing.T) {
	view, err := Plane(PlaneSettings{Arrows: []Arrow{{30, 2}, {210, 2}, {120, 1}, {300, 1}}, Method: "osi"})
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{1, 2}, view.States[0].Axes[:], rounding)
	sin, cos := math.Sincos(math.Pi / 6)
	for _, p := range view.States[0].Ellipse {
		assert.InDelta(t, 1, math.Hypot((p[0]*cos+p[1]*sin)/2, p[1]*cos-p[0]*sin), rounding)
	}
	assert.False(t, view.IsOnEdge, "two lines that share the vectors evenly have a scaling")
}

func TestTheWitnessIsTheLineWithMoreThanHalfOfTheVectors(t *testing.T) {
	rng := bench.NewRand(1)
	for range 400 {
		arrows, lines := make([]Arrow, minArrows+rng.IntN(maxArrows-minArrows+1)), map[int][]int{}
		crowded, share := 5*rng.IntN(36), rng.Float64()
		for i := range arrows {
			arrows[i] = Arrow{5 * rng.IntN(72), float64(3+rng.IntN(14)) / 10}
			if rng.Float64() < share {
				arrows[i].Degrees = crowded + 180*rng.IntN(2)
			}
			lines[arrows[i].line()] = append(lines[arrows[i].line()], i)
		}
		var want *Witness
		for _, vectors := range lines {
			if 2*len(vectors) > len(arrows) {
				want = &Witness{vectors}
			}
		}
		method := []string{"osi", "osi-cholesky-sor", "osi-geodesic-sor"}[rng.IntN(3)]
		view, err := Plane(PlaneSettings{arrows, method, 1 + 0.9*rng.Float64()})
		require.NoError(t, err)
		assert.Equal(t, want, view.Witness, "%v", arrows)
		_, err = json.Marshal(view)
		require.NoError(t, err, "%v", arrows)
	}
}

func TestHalfOfTheVectorsOnALineIsTheEdge(t *testing.T) {
	view, err := Plane(PlaneSettings{Arrows: []Arrow{{30, 1}, {210, 1}, {70, 1}, {120, 1}}, Method: "osi"})
	require.NoError(t, err)
	assert.True(t, view.IsOnEdge)
}

func TestMeasuredRatesFollowYoungsCurve(t *testing.T) {
	for _, method := range []string{"fpi-cholesky-sor", "osi-cholesky-sor", "fpi-geodesic-sor", "osi-geodesic-sor"} {
		view, err := Rates(RatesSettings{method})
		require.NoError(t, err)
		require.Len(t, view.Measured, 20)
		for _, point := range view.Measured {
			// A double eigenvalue decays like t·λᵗ, and the shortest fit begins near t = 15.
			assert.InEpsilon(t, youngRate(plainRate(), point[0]), point[1], 1.0/15, "%s at ω = %v", method, point[0])
		}
	}
}

func TestALongerWarmupImprovesTheEstimate(t *testing.T) {
	short, err := Relax(RelaxSettings{"osi-cholesky-sor", minWarmup, 1.25})
	require.NoError(t, err)
	long, err := Relax(RelaxSettings{"osi-cholesky-sor", 20, 1.25})
	require.NoError(t, err)
	assert.IsIncreasing(t,
		[]int{0, long.Estimated.Sweeps, long.Chosen.Sweeps, short.Estimated.Sweeps, long.Plain.Sweeps})
}

func TestEachFormStallsNearItsLevel(t *testing.T) {
	for _, instance := range []Instance{{adjustable, 4}, {adjustable, 7}, {Name: "hilbert"}, {Name: "frame"}} {
		levels, err := Levels(instance)
		require.NoError(t, err)
		if instance.Name == adjustable {
			assert.InDelta(t, instance.LogKappa, math.Log10(levels.Kappa), 1e-3)
		}
		for method, level := range map[string]float64{
			"fpi-cholesky-sor": levels.FPI, "fpi-geodesic-sor": levels.FPI,
			"osi-cholesky-sor": levels.OSI, "osi-geodesic-sor": levels.OSI,
		} {
			curve, err := Absorb(AbsorbSettings{instance, method})
			require.NoError(t, err)
			assert.InDelta(t, math.Log10(level), math.Log10(curve.True[len(curve.True)-1]),
				2.5, "%s on %v", method, instance)
		}
	}
}

func TestRefinementFollowsTheOrdinaryRunToItsStallAndThenGoesOn(t *testing.T) {
	for _, instance := range []Instance{
		{adjustable, 5}, {adjustable, 6}, {adjustable, 7}, {Name: "hilbert"}, {Name: "frame"},
	} {
		t.Run(fmt.Sprint(instance), func(t *testing.T) {
			levels, err := Levels(instance)
			require.NoError(t, err)
			ordinary, err := Absorb(AbsorbSettings{instance, "osi-cholesky-sor"})
			require.NoError(t, err)
			refined, err := Absorb(AbsorbSettings{instance, "precise"})
			require.NoError(t, err)

			stall := refined.RefinedAfter
			require.Equal(t, ordinary.True[:stall+1], refined.True[:stall+1], "the first round is no faster")
			assert.NotEqual(t, ordinary.True[stall+1], refined.True[stall+1], "the curves part at the mark")
			assert.InDelta(t, math.Log10(levels.OSI), math.Log10(refined.True[stall]), 2, "the mark is near κε")
			assert.Greater(t, slices.Min(ordinary.True), 10*fullAccuracy, "more sweeps alone do not help")
			assert.LessOrEqual(t, refined.True[len(refined.True)-1], fullAccuracy)
		})
	}
}

func TestARunThatDoesNotStallIsNotRefined(t *testing.T) {
	for _, instance := range []Instance{{adjustable, 1}, {Name: "extreme"}} {
		curve, err := Absorb(AbsorbSettings{instance, "precise"})
		require.NoError(t, err)
		assert.Zero(t, curve.RefinedAfter, instance)
	}
}

func TestABadRequestGetsAnError(t *testing.T) {
	for _, request := range []string{
		``, `{}`, `{"Plane": {"Method": "osi"}}`, `{"Plane": {"Method": "fpi"}}`, `{"Rates": {"Method": "osi"}}`,
		`{"Relax": {"Method": "osi-cholesky-sor", "Warmup": 5, "Omega": 2}}`,
		`{"Relax": {"Method": "osi-cholesky-sor", "Warmup": 900}}`,
		`{"Levels": {"Name": "adjustable", "LogKappa": 99}}`,
		`{"Levels": {"Name": "other"}}`, `{"Absorb": {"Name": "hilbert", "Method": "other"}}`,
	} {
		var reply struct{ Error string }
		require.NoError(t, json.Unmarshal(Answer([]byte(request)), &reply))
		assert.NotEmpty(t, reply.Error, request)
	}
}

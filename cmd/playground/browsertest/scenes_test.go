package browsertest

import (
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/cmd/playground/internal/scenes"
)

const fourVectors = "vectors=10:1.5,190:1,60:1.2,120:0.8"

// shown returns the tolerance for a number that is printed with so many decimals.
func shown(decimals int) float64 { return 0.51 * math.Pow10(-decimals) }

// twoDigits is the relative tolerance for a number that is printed like 1.2×10⁻³.
const twoDigits = 0.051

func (p *tab) assertPlane(settings scenes.PlaneSettings, step int) {
	p.t.Helper()
	view, err := scenes.Plane(settings)
	require.NoError(p.t, err)
	assert.InDeltaSlice(p.t, view.States[step].Axes[:], p.numbers("#plane-axes"), shown(3))
	assert.InDeltaSlice(p.t, view.States[step].Lengths, p.numbers("#plane-lengths"), shown(2))
	assert.InEpsilon(p.t, view.States[step].Residual, p.number("#plane-residual"), twoDigits)
}

func TestThePlaneStepsAsTheNativeLibraryDoes(t *testing.T) {
	p := open(t, projector, "vectors=10:1.5,40:1,100:0.5")
	settings := scenes.PlaneSettings{
		Method: "osi",
		Arrows: []scenes.Arrow{{Degrees: 10, Length: 1.5}, {Degrees: 40, Length: 1}, {Degrees: 100, Length: 0.5}},
	}
	p.assertPlane(settings, 0)
	for step, side := range []string{"Left", "Right", "Left"} {
		p.click("#forward")
		p.assertPlane(settings, step+1)
		assert.Equal(t, side, p.text(`.formulas [aria-current="true"] h3`))
	}
	p.click("#back")
	p.assertPlane(settings, 2)

	p.press(".handle", kb.ArrowLeft+kb.ArrowDown)
	settings.Arrows[0] = scenes.Arrow{Degrees: 15, Length: 1.4}
	p.assertPlane(settings, 2)

	p.set("planeMethod", "osi-geodesic-sor")
	p.set("boost", "1.4")
	settings.Method, settings.Omega = "osi-geodesic-sor", 1.4
	p.assertPlane(settings, 2)
	source, err := os.ReadFile("../../../" + p.text("#source-path"))
	require.NoError(t, err)
	assert.Contains(t, p.text("#source"), "func osiGeodesicSOR")
	assert.Contains(t, string(source), p.text("#source"))

	p.click("#play")
	p.await(`Number(document.getElementById("step-value").textContent) >= 4`)
	p.click("#play")
	p.assertPlane(settings, int(p.number("#step-value")))
}

func TestThePlanesButtonsChangeTheVectors(t *testing.T) {
	p := open(t, projector, fourVectors)
	assert.Contains(t, p.text("#plane-verdict"), "exactly half")
	p.click("#add")
	assert.Len(t, p.numbers("#plane-lengths"), 5)
	p.click("#crowd")
	assert.Contains(t, p.text("#plane-verdict"), "3 of 5")
	p.click("#remove")
	assert.Contains(t, p.text("#plane-verdict"), "3 of 4")
	p.click("#reset")
	assert.Contains(t, p.text("#plane-verdict"), "A scaling exists")
}

func TestDraggingTooManyOntoALineShowsTheWitness(t *testing.T) {
	for _, s := range []screen{projector, phone} {
		t.Run(fmt.Sprint(s.width), func(t *testing.T) {
			p := open(t, s, fourVectors)
			centre := func(handle int) []float64 {
				return evaluate[[]float64](p,
					fmt.Sprintf(`{ const box = document.querySelectorAll(".handle")[%d].getBoundingClientRect();
					[box.x + box.width / 2, box.y + box.height / 2] }`, handle))
			}
			from, to := centre(2), centre(0)
			if s.isTouch {
				p.do(input.DispatchTouchEvent(input.TouchStart, []*input.TouchPoint{{X: from[0], Y: from[1]}}),
					input.DispatchTouchEvent(input.TouchMove, []*input.TouchPoint{{X: to[0], Y: to[1] - 30}}),
					input.DispatchTouchEvent(input.TouchMove, []*input.TouchPoint{{X: to[0], Y: to[1]}}),
					input.DispatchTouchEvent(input.TouchEnd, []*input.TouchPoint{}))
			} else {
				p.do(chromedp.MouseEvent(input.MousePressed, from[0], from[1], chromedp.ButtonLeft),
					chromedp.MouseEvent(input.MouseMoved, to[0], to[1], chromedp.ButtonLeft),
					chromedp.MouseEvent(input.MouseReleased, to[0], to[1], chromedp.ButtonLeft))
			}
			p.settle()
			assert.Contains(t, p.text("#plane-verdict"), "vectors 1, 2 and 3, which is 3 of 4")
			assert.True(t, evaluate[bool](p, `document.querySelector("#plane-input .witness:not([hidden])") !== null`))
		})
	}
}

func TestRelaxationShowsTheNativeRates(t *testing.T) {
	p := open(t, projector, "")
	p.click(`nav [value="relax"]`)
	p.press(`[name="omega"]`, kb.ArrowRight)
	p.set("warmup", "6")
	p.set("relaxMethod", "fpi-geodesic-sor")
	view, err := scenes.Relax(scenes.RelaxSettings{Method: "fpi-geodesic-sor", Warmup: 6, Omega: 1.26})
	require.NoError(t, err)
	for row, run := range []scenes.Run{view.Plain, view.Chosen, view.Estimated} {
		cell := func(column int) float64 {
			return p.number(fmt.Sprintf("#relax-table tr:nth-child(%d) td:nth-of-type(%d)", row+1, column))
		}
		assert.InDelta(t, run.Omega, cell(1), shown(2))
		assert.InDelta(t, run.Rate, cell(2), shown(3))
		assert.InDelta(t, run.Young, cell(3), shown(3))
		assert.Equal(t, float64(run.Sweeps), cell(4))
	}
	p.click("#estimate")
	assert.InDelta(t, view.Estimated.Omega, p.number("#omega-value"), shown(2))
}

// assertAbsorb allows a factor of 30 at a stall, where the residual is rounding error and so depends on the kernel.
func (p *tab) assertAbsorb(instance scenes.Instance, methods ...string) {
	p.t.Helper()
	levels, err := scenes.Levels(instance)
	require.NoError(p.t, err)
	assert.InEpsilon(p.t, levels.Kappa, p.number("#kappa-value"), twoDigits)
	for _, method := range methods {
		curve, err := scenes.Absorb(scenes.AbsorbSettings{Instance: instance, Method: method})
		require.NoError(p.t, err)
		want, got := curve.True[len(curve.True)-1], p.number("#end-"+method)
		hasStalled := method != "osi" || want < 10*levels.OSI
		switch {
		case method == "precise" && curve.RefinedAfter == 0:
			assert.InEpsilon(p.t, want, got, twoDigits, instance)
			assert.Contains(p.t, p.text("#absorb-verdict"), "adds no round")
			assert.NotContains(p.t, p.text("#absorb-residuals"), "round 2")
		case method == "precise":
			assert.Contains(p.t, p.text("#absorb-residuals"), "round 2")
			assert.LessOrEqual(p.t, got, 1e-14, instance)
		case hasStalled:
			assert.InDelta(p.t, math.Log10(want), math.Log10(got), math.Log10(30), "%s on %v", method, instance)
		default:
			assert.InEpsilon(p.t, want, got, twoDigits, "%s on %v", method, instance)
		}
	}
}

func TestAbsorbingShowsTheNativeResiduals(t *testing.T) {
	p := open(t, projector, "scene=absorb")
	p.set("kappa", "5")
	relaxed := []string{"fpi-cholesky-sor", "osi-cholesky-sor", "fpi-geodesic-sor", "osi-geodesic-sor"}
	p.assertAbsorb(scenes.Instance{Name: "adjustable", LogKappa: 5}, append(relaxed, "fpi", "osi", "precise")...)

	const countCurves = `document.querySelectorAll("#absorb-residuals .curve").length`
	for _, method := range relaxed {
		p.click("#switch-" + method)
	}
	assert.Equal(t, 3.0, evaluate[float64](p, countCurves))
	p.click(`[name="running"]`)
	assert.Equal(t, 4.0, evaluate[float64](p, countCurves))
	for _, preset := range []string{"hilbert", "frame", "extreme"} {
		p.click(fmt.Sprintf(`[value=%q]`, preset))
		p.assertAbsorb(scenes.Instance{Name: preset}, "fpi", "osi", "precise")
	}
}

func TestANewSettingCancelsASlowSolve(t *testing.T) {
	p := open(t, projector, "scene=absorb&methods=fpi-geodesic-sor")
	// The setting changes just as the slow request goes out, so the test does not depend on timing.
	assert.True(t, evaluate[bool](p, `new Promise((resolve) => {
		const { postMessage, terminate } = Worker.prototype;
		Worker.prototype.terminate = function () { terminate.call(this); resolve(true); };
		Worker.prototype.postMessage = function (request) {
			postMessage.call(this, request);
			if (!/frame.*geodesic/.test(request)) return;
			this.addEventListener("message", () => resolve(false));
			queueMicrotask(() => document.querySelector('[value="hilbert"]').click());
		};
		document.querySelector('[value="frame"]').click();
	})`), "the worker finished a solve that was no longer wanted")
	p.settle()
	p.assertAbsorb(scenes.Instance{Name: "hilbert"}, "fpi-geodesic-sor")
}

func TestAMovingSliderEndsOnItsLastValue(t *testing.T) {
	p := open(t, projector, "scene=absorb&instance=frame&methods=fpi")
	p.do(chromedp.Evaluate(`for (const value of [2, 3, 8, 7, 4]) {
		const slider = document.getElementsByName("kappa")[0];
		slider.value = value;
		slider.dispatchEvent(new Event("input"));
	}`, nil))
	p.settle()
	p.assertAbsorb(scenes.Instance{Name: "adjustable", LogKappa: 4}, "fpi")
}

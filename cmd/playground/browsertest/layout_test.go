package browsertest

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var screenshots = flag.String("screenshots", "", "a folder in which to save a picture of each layout")

var views = map[string]string{
	"plane":   "scene=plane&step=1",
	"witness": "scene=plane&step=4&vectors=10:1.6,190:1.4,10:0.9,115:0.7,60:1.4&planeMethod=osi-geodesic-sor",
	"relax":   "scene=relax",
	"absorb":  "scene=absorb",
	"frame":   "scene=absorb&instance=frame&running=1&methods=fpi,osi,fpi-cholesky-sor,osi-cholesky-sor,precise",
}

const smallTargets = `[...document.querySelectorAll("button, select, input[type=range], .switch, .handle")]
.filter((target) => {
	const { width, height } = target.getBoundingClientRect();
	return width > 0 && Math.min(width, height) < 43.9;
}).map((target) => target.outerHTML)`

func TestEachSceneFitsEachScreenInLightAndDark(t *testing.T) {
	for name, fragment := range views {
		for _, s := range []screen{projector, phone, smallPhone} {
			t.Run(fmt.Sprint(name, "-", s.width), func(t *testing.T) {
				p := open(t, s, fragment)
				assert.LessOrEqual(t, evaluate[float64](p, `document.documentElement.scrollWidth`), float64(s.width))
				assert.Empty(t, evaluate[[]string](p, smallTargets))
				grounds := map[string]bool{}
				for _, scheme := range []string{"light", "dark"} {
					p.do(emulation.SetEmulatedMedia().WithFeatures([]*emulation.MediaFeature{
						{Name: "prefers-color-scheme", Value: scheme},
						{Name: "prefers-reduced-motion", Value: "reduce"}}))
					grounds[evaluate[string](p, `getComputedStyle(document.body).backgroundColor`)] = true
					if *screenshots != "" && s != smallPhone {
						var picture []byte
						p.do(chromedp.FullScreenshot(&picture, 100))
						path := filepath.Join(*screenshots, fmt.Sprintf("%s-%d-%s.png", name, s.width, scheme))
						require.NoError(t, os.WriteFile(path, picture, 0o644))
					}
				}
				assert.Len(t, grounds, 2)
			})
		}
	}
}

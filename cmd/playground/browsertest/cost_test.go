package browsertest

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheWasmIsUnderTwoMegabytesGzipped(t *testing.T) {
	wasm, err := os.ReadFile(filepath.Join(pageFolder, "opscale.wasm"))
	require.NoError(t, err)
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err = packer.Write(wasm)
	require.NoError(t, err)
	require.NoError(t, packer.Close())
	t.Logf("%d bytes, %d gzipped", len(wasm), packed.Len())
	assert.Less(t, packed.Len(), 2_000_000)
}

// timeChange measures from a control's event to the frame after the whole scene is drawn.
const timeChange = `new Promise((resolve) => {
	const main = document.querySelector("main"), control = document.getElementsByName(%q)[0], start = performance.now();
	new MutationObserver((_, observer) => {
		if (main.ariaBusy === "true") return;
		observer.disconnect();
		requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
	}).observe(main, { attributes: true });
	control.value = %v;
	control.dispatchEvent(new Event("input"));
})`

func BenchmarkSliders(b *testing.B) {
	for _, slider := range []struct {
		name, fragment string
		first, step    float64
	}{
		{"boost", "planeMethod=osi-cholesky-sor", 1, 0.05},
		{"omega", "scene=relax", 1.02, 0.05},
		{"kappa", "scene=absorb", 2.1, 0.3},
	} {
		b.Run(slider.name, func(b *testing.B) {
			var times []float64
			for b.Loop() {
				p := open(b, projector, slider.fragment) // a new tab has no answers in its cache
				for i := range 19 {
					times = append(times,
						evaluate[float64](p, fmt.Sprintf(timeChange, slider.name, slider.first+float64(i)*slider.step)))
				}
			}
			slices.Sort(times)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(times[len(times)/2], "median-ms")
			b.ReportMetric(times[len(times)-1], "worst-ms")
		})
	}
}

package vectors

import "github.com/opscale/opscale/linalg"

// Bands returns the number of bands of rows that [OverBands] cuts a k x n table into. It depends on the shape alone.
func Bands(k, n int) int {
	const leastEntries, most = 1 << 16, 64
	return max(1, min(k/max(1, leastEntries/n), most))
}

// OverBands calls do for each band, whose rows are [first, end), on all threads.
func OverBands(w *linalg.Workspace, k, n int, do func(band, first, end int)) {
	bands := Bands(k, n)
	start := func(band int) int { return band*(k/bands) + min(band, k%bands) }
	w.Each(bands, func(band, _ int, _ *linalg.Workspace) { do(band, start(band), start(band+1)) })
}

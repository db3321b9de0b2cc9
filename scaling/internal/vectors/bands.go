package vectors

import "github.com/opscale/opscale/linalg"

// Bands returns the number of bands of rows that [OverBands] cuts a k x n table into. It depends on the shape alone.
func Bands(k, n int) int {
	const leastEntries, most = 1 << 16, 64
	return max(1, min(k/max(1, leastEntries/n), most))
}

// BandTask is the work on one band, whose rows are [first, end). Unlike a closure, it needs no memory of its own.
type BandTask interface {
	DoBand(band, first, end int)
}

// OverBands runs the task on each band, on all threads.
func OverBands(w *linalg.Workspace, k, n int, task BandTask) {
	bands := Bands(k, n)
	if min(bands, w.Threads()) > 1 {
		w.Each(bands, func(band, _ int, _ *linalg.Workspace) { doBand(task, band, bands, k) })
		return
	}
	for band := range bands {
		doBand(task, band, bands, k)
	}
}

func doBand(task BandTask, band, bands, k int) {
	start := func(band int) int { return band*(k/bands) + min(band, k%bands) }
	task.DoBand(band, start(band), start(band+1))
}

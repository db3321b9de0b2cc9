package main

// samplesFiles writes the loops of samples.go, each described once for all processors.
func samplesFiles() map[string]string {
	amd64, arm64 := newListing(), newListing()
	sampleLoops(x86Samples{amd64, avx2})
	sampleLoops(x86Samples{amd64, avx512})
	sampleLoops(neonSamples{arm64})
	return map[string]string{"samples_amd64.s": amd64.String(), "samples_arm64.s": arm64.String()}
}

// sampleWriter writes one processor's instructions. Vector registers go by their numbers.
type sampleWriter interface {
	// begin opens the function, and jumps to the label that its first argument names.
	begin(loops ...string)
	label(name string)
	// overSamples repeats body for each vector of the runs.
	overSamples(name string, body func())
	load(reg int, from sampleRun)
	store(reg int)
	// broadcast fills a register with extra[at], and spill stores one from there on.
	broadcast(reg, at int)
	spill(reg, at int)
	clear(reg int)
	// apply sets reg to a op b, for ADD, SUB, MUL, DIV or MAX.
	apply(reg, a int, op string, b int)
	sqrt(reg int)
	end()
}

// sampleRun is an argument, in the order of the function's.
type sampleRun int

const (
	runDst sampleRun = iota
	runX
	runY
)

// sampleArguments follow the choice of a loop.
var sampleArguments = []string{"dst+8(FP)", "x+16(FP)", "y+24(FP)", "extra+32(FP)", "count+40(FP)"}

func sampleLoops(w sampleWriter) {
	const x, y, t, high, low, unit, squares, worst = 0, 1, 2, 3, 4, 5, 6, 7
	each := func(name string, body func()) {
		w.overSamples(name+"Next", func() {
			w.load(x, runX)
			w.load(y, runY)
			body()
		})
	}
	intoDst := func(name string, prepare, body func()) {
		w.label(name)
		prepare()
		each(name, func() {
			body()
			w.store(x)
		})
		w.end()
	}
	nothing := func() {}
	w.begin("scaleSamples", "addSampleProducts", "centerSamples", "sampleRoots", "sampleMisfit")

	intoDst("scaleSamples", nothing, func() { w.apply(x, x, "MUL", y) })
	intoDst("addSampleProducts", nothing, func() {
		w.load(t, runDst)
		w.apply(x, x, "MUL", y)
		w.apply(x, t, "ADD", x)
	})
	intoDst("centerSamples", func() {
		for at, reg := range []int{high, low, unit} {
			w.broadcast(reg, at)
		}
	}, func() {
		w.apply(x, x, "SUB", high)
		w.apply(x, x, "SUB", low)
		w.apply(x, x, "MUL", unit)
		w.apply(x, x, "MUL", y)
	})
	intoDst("sampleRoots", nothing, func() {
		w.apply(x, x, "DIV", y)
		w.sqrt(x)
	})

	w.label("sampleMisfit")
	w.clear(squares)
	w.clear(worst)
	each("sampleMisfit", func() {
		w.apply(t, y, "SUB", x)
		w.apply(x, x, "SUB", y)
		w.apply(x, x, "MAX", t)
		w.apply(t, x, "MUL", x)
		w.apply(squares, squares, "ADD", t)
		w.apply(x, x, "DIV", y)
		w.apply(worst, worst, "MAX", x)
	})
	w.spill(squares, 0)
	w.spill(worst, 8)
	w.end()
}

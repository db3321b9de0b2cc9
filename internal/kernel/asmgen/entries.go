package main

import (
	"fmt"
	"math"
)

func entriesFiles() map[string]string {
	amd64, arm64 := newListing(), newListing()
	entryLoops(x86Lanes{avx2, amd64})
	entryLoops(x86Lanes{avx512, amd64})
	entryLoops(neonLanewise{arm64})
	return map[string]string{"entries_amd64.s": amd64.String(), "entries_arm64.s": arm64.String()}
}

// lanewise writes loops that treat every lane alike, in one instruction set. Vector
// registers go by number, up to 14, and slices by their place in sliceNames.
type lanewise interface {
	// begin opens a function whose arguments start with so many slices.
	begin(name string, slices, argumentBytes int)
	end()
	broadcast(argument string, dst int)
	fill(value float64, dst int)
	// walk runs body on each vector of the slices: entrySlots at a time, then singly.
	walk(slices int, body func(slot int))
	load(slice, slot, dst int)
	store(src, slice, slot int)
	// apply sets dst = a op b; plusProduct adds a·b to dst.
	apply(op operation, a, b, dst int)
	// fold combines the lanes of src, which it overwrites, into a result.
	fold(op operation, src int, result string)
}

type operation int

const (
	plus operation = iota
	minus
	times
	lesser
	greater
	plusProduct
)

const entrySlots = 4

var sliceNames = []string{"x", "y", "u"}

func entryLoops(m lanewise) {
	entrySurvey(m)
	entryScaleBy(m)
	entryAddVariance(m)
}

func entrySurvey(m lanewise) {
	const x, entry = 0, 3 * entrySlots
	results := []struct {
		name  string
		op    operation
		start float64
	}{{"least", lesser, math.Inf(1)}, {"greatest", greater, math.Inf(-1)}, {"sum", plus, 0}}
	m.begin("survey", 1, 48)
	for reg := range entry {
		m.fill(results[reg/entrySlots].start, reg)
	}
	m.walk(1, func(slot int) {
		m.load(x, slot, entry)
		for i, r := range results {
			m.apply(r.op, entry, i*entrySlots+slot, i*entrySlots+slot)
		}
	})
	for i, r := range results {
		first := i * entrySlots
		for slot := 1; slot < entrySlots; slot++ {
			m.apply(r.op, first, first+slot, first)
		}
		m.fold(r.op, first, fmt.Sprintf("%s+%d(FP)", r.name, 24+8*i))
	}
	m.end()
}

func entryScaleBy(m lanewise) {
	const x, y, u, alpha = 0, 1, 2, 3
	m.begin("scaleBy", 3, 80)
	m.broadcast("alpha+72(FP)", alpha)
	m.walk(3, func(slot int) {
		m.load(x, slot, x)
		m.load(y, slot, y)
		m.apply(times, alpha, y, y)
		m.apply(times, x, y, u)
		m.store(u, u, slot)
	})
	m.end()
}

func entryAddVariance(m lanewise) {
	const x, y, u, alpha, beta, zero, one, w, rest = 0, 1, 2, 3, 4, 5, 6, 7, 8
	m.begin("addVariance", 3, 88)
	m.broadcast("alpha+72(FP)", alpha)
	m.broadcast("beta+80(FP)", beta)
	m.fill(0, zero)
	m.fill(1, one)
	m.walk(3, func(slot int) {
		for slice := range 3 {
			m.load(slice, slot, slice)
		}
		m.apply(times, alpha, y, y)
		m.apply(times, x, y, w)
		m.apply(times, beta, w, rest)
		m.apply(minus, one, rest, rest)
		m.apply(greater, zero, rest, rest)
		m.apply(plusProduct, w, rest, u)
		m.store(u, u, slot)
	})
	m.end()
}

func bitsOf(value float64) string { return fmt.Sprintf("$%#x", math.Float64bits(value)) }

func sliceBase(slice int) string { return fmt.Sprintf("%s_base+%d(FP)", sliceNames[slice], 24*slice) }

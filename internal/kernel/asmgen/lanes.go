package main

import (
	"fmt"
	"math"
)

// lanewise writes loops that treat every lane alike, in one instruction set. Vector
// registers go by number, up to 14, and slices by their place in sliceNames.
type lanewise interface {
	// begin opens a function whose arguments start with so many slices.
	begin(name string, slices, argumentBytes int)
	end()
	broadcast(argument string, dst int)
	fill(value float64, dst int)
	// lookUp is a fill that is cheap enough for the body of a loop. It reads a table that the file shares.
	lookUp(value float64, dst int)
	// walkGroups runs body on groups of vectors of the slices: laneSlots at a time, then singly.
	walkGroups(slices int, body func(slots int))
	load(slice, slot, dst int)
	store(src, slice, slot int)
	// apply sets dst = a op b, unless the operation says otherwise.
	apply(op operation, a, b, dst int)
	// fold combines the lanes of src, which it overwrites, into a result.
	fold(op operation, src int, result string)
}

type operation int

const (
	plus operation = iota
	minus
	times
	over
	root // of a, with b = 0
	lesser
	greater
	plusProduct // dst + a·b, rounded once
	timesPlus   // dst·a + b, rounded once
	bitsAnd
	bitsOr
	toExponent // the lowest 12 bits of a, moved to the sign and the exponent, with b = 0
)

const fractionBits = 52

const laneSlots = 4

var sliceNames = []string{"x", "y", "u", "v"}

// walk runs body on each vector of the slices.
func walk(m lanewise, slices int, body func(slot int)) {
	m.walkGroups(slices, func(slots int) {
		for slot := range slots {
			body(slot)
		}
	})
}

func bitsOf(value float64) string { return fmt.Sprintf("$%#x", math.Float64bits(value)) }

func sliceBase(slice int) string { return fmt.Sprintf("%s_base+%d(FP)", sliceNames[slice], 24*slice) }

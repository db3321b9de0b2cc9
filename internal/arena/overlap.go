package arena

import "reflect"

// span is the addresses from first up to end.
type span struct{ first, end uintptr }

func (s span) has(address uintptr) bool { return s.first <= address && address < s.end }

func addressOf(numbers []float64) uintptr { return reflect.ValueOf(&numbers[0]).Pointer() }

// Holds reports that the numbers lie in the arena, as they do when one solve's result is the next one's input.
func (a *Arena) Holds(numbers []float64) bool {
	if len(numbers) == 0 || len(a.floats.blocks) == 0 {
		return false
	}
	address := addressOf(numbers)
	if a.gap.has(address) { // the matrices of a long stack mostly share one gap
		return false
	}
	gap := span{0, ^uintptr(0)}
	for _, b := range a.floats.blocks {
		first := addressOf(b.items)
		own := span{first, first + 8*uintptr(len(b.items))}
		switch {
		case own.has(address):
			return true
		case own.first > address:
			gap.end = min(gap.end, own.first)
		default:
			gap.first = max(gap.first, own.end)
		}
	}
	a.gap = gap
	return false
}

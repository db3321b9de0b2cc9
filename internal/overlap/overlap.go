// Package overlap tells whether two slices, or two matrices, share memory.
package overlap

const entryBytes = 8

// Slices reports whether x and y share an entry.
func Slices(x, y []float64) bool {
	xStart, yStart := address(x), address(y)
	xEnd := xStart + entryBytes*uintptr(len(x))
	yEnd := yStart + entryBytes*uintptr(len(y))
	return max(xStart, yStart) < min(xEnd, yEnd)
}

// Matrix has the fields of dense.Matrix, which converts to it.
type Matrix struct {
	Rows, Cols int
	Stride     int
	Data       []float64
}

// Matrices reports whether a and b share an entry. Blocks that lie side by side in
// one matrix share none, although their rows alternate in memory.
func Matrices(a, b Matrix) bool {
	if a.Cols == 0 || b.Cols == 0 || !Slices(a.Data, b.Data) {
		return false
	}
	// Each matrix's rows ascend in memory, so walk both as a merge does.
	for i, j := 0, 0; i < a.Rows && j < b.Rows; {
		x, y := a.row(i), b.row(j)
		switch {
		case Slices(x, y):
			return true
		case address(x) < address(y):
			i++
		default:
			j++
		}
	}
	return false
}

// Same reports whether a and b, which have one shape, keep each entry in the same place.
func Same(a, b Matrix) bool {
	return address(a.Data) == address(b.Data) && (a.Stride == b.Stride || a.Rows == 1)
}

func (a *Matrix) row(i int) []float64 { return a.Data[i*a.Stride:][:a.Cols] }

//go:build !purego

package overlap

import "unsafe"

// address returns where x starts. It is only compared, and never turned back into a pointer.
func address(x []float64) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(x))) }

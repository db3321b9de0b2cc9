//go:build purego

package overlap

import "reflect"

// address returns where x starts, or 0 if it is empty.
func address(x []float64) uintptr {
	if len(x) == 0 {
		return 0
	}
	return reflect.ValueOf(&x[0]).Pointer()
}

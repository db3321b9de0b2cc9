//go:build !linux

package memory

// ProcessCap returns no cap: only Linux shows its limits in a way that is read here.
func ProcessCap() Cap { return Cap{} }

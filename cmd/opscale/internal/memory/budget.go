package memory

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
)

// Budget keeps one command within a cap.
type Budget struct {
	Cap
	Command   string
	Footprint Footprint
}

// Admit refuses an input that the cap rules out, before the command spends memory on it.
func (b Budget) Admit(size Size) error {
	if !b.isSet() {
		return nil
	}
	need := b.Footprint.Need(size)
	if b.countsFreed() {
		need += min(freedHeap(), need/2)
	}
	if need > b.Room {
		return errors.New("too large: " + b.shortfall(describeNeed(need)))
	}
	if need > b.Room/4 {
		collectEagerly()
	}
	return nil
}

// collectEagerly holds garbage to the tenth that the footprints allow for.
// It costs little, as numbers need no scanning.
func collectEagerly() { debug.SetGCPercent(10) }

// freedHeap is what reading has used and let go. It lies in pieces, which a large array may not fit.
func freedHeap() float64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapIdle)
}

func (b Budget) shortfall(need string) string {
	return fmt.Sprintf("%s needs %s, and %s leaves %s", b.Command, need, b.Source, describeBytes(b.Room))
}

func describeNeed(bytes float64) string { return "about " + describeBytes(bytes) + " of memory" }

func describeBytes(bytes float64) string {
	if bytes < 1e9 {
		return fmt.Sprintf("%.0f MB", bytes/1e6)
	}
	return fmt.Sprintf("%.2f GB", bytes/1e9)
}

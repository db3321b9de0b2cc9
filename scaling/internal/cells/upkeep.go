package cells

import "slices"

// Rescue gives each lost category of a margin the factor under which its greatest cell is
// its target, and rebuilds the working copy. It leaves the ratios out of date.
func Rescue(c Cells, which int) {
	margin := c.Margins()[which]
	if margin.peaks == nil {
		margin.peaks = margin.memory.Floats(len(margin.Targets))
	}
	c.Peaks(margin.peaks, which)
	for i, peak := range margin.peaks {
		if margin.IsLost(i) {
			margin.SetFactor(i, Exp(Log(margin.Targets[i])-peak))
		}
	}
	c.Rebuild()
}

// FirstLost returns the first margin that has a lost category, or −1.
func FirstLost(c Cells) int {
	return slices.IndexFunc(c.Margins(), func(m *Margin) bool { return !AreModerate(m.Ratios) })
}

// HaveStrayed reports that some margin has.
func HaveStrayed(margins []*Margin) bool {
	for _, margin := range margins {
		if margin.HasStrayed() {
			return true
		}
	}
	return false
}

// Refresh rebuilds the working copy if a factor has strayed from it, and reports whether it did.
func Refresh(c Cells) bool {
	hasStrayed := HaveStrayed(c.Margins())
	if hasStrayed {
		c.Rebuild()
	}
	return hasStrayed
}

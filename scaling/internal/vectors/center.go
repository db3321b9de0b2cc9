package vectors

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
)

// Center is a point that float64 may hold only roughly, such as a mean. A nil slice is zeros.
type Center struct {
	// Point + Low is the point, and Point the float64 nearest to it.
	Point, Low []float64
	// Slack is how far an entry may be from the point's, and count as equal to it.
	Slack []float64
}

// filled returns a copy in which every slice has n entries.
func (c Center) filled(n int, memory *arena.Arena) Center {
	all := memory.Floats(3 * n)
	full := Center{Point: all[:n:n], Low: all[n : 2*n : 2*n], Slack: all[2*n:]}
	copy(full.Point, c.Point)
	copy(full.Low, c.Low)
	copy(full.Slack, c.Slack)
	return full
}

// differs reports that v is beyond the slack from the centre's entry j.
func (c *Center) differs(v float64, j int) bool { return math.Abs(v-c.Point[j]-c.Low[j]) > c.Slack[j] }

// deviation returns v less the centre's entry j, or 0 if that is within the slack.
func (c *Center) deviation(v float64, j int) float64 {
	if !c.differs(v, j) {
		return 0
	}
	return v - c.Point[j] - c.Low[j]
}

// isAt reports a row that counts as equal to the centre.
func (c *Center) isAt(row []float64) bool {
	for j, v := range row {
		if c.differs(v, j) {
			return false
		}
	}
	return true
}

// SplitRows separates the rows at the centre from the others.
func SplitRows(x dense.Matrix, center Center, memory *arena.Arena) (others, atCenter []int) {
	others = arena.Slice[int](memory, x.Rows)[:0]
	center = center.filled(x.Cols, memory)
	for i := range x.Rows {
		row := x.Data[i*x.Stride:]
		differsAtOnce := center.differs(row[0], 0)
		if differsAtOnce || !center.isAt(row[:x.Cols]) {
			others = append(others, i)
		} else {
			atCenter = append(atCenter, i)
		}
	}
	return others, atCenter
}

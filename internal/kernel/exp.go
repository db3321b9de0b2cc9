package kernel

import "math"

// Between these arguments, an exponential is a normal number.
const (
	leastExponent    = -708
	greatestExponent = 709
)

// Exp sets dst_i = exp(α·x_i + (β + y_i)) over the length of dst, which may be x. The argument is rounded
// after each of its three operations, and must not be NaN. One below −708 gives 0, and one above 709 counts as 709.
// The result lies within 2 ulp, and an entry gets the same bits wherever it lies.
func (s Set) Exp(dst, x, y []float64, alpha, beta float64) {
	n := s.whole(dst)
	x, y = x[:len(dst)], y[:len(dst)]
	s.exp(x[:n], y, dst, alpha, beta)
	if n == len(dst) {
		return
	}
	// The twin rounds differently, so the rest is padded to a whole vector.
	var lastX, lastY [mostLanes]float64
	copy(lastX[:], x[n:])
	copy(lastY[:], y[n:])
	s.exp(lastX[:laneSets[s].lanes], lastY[:], lastX[:], alpha, beta)
	copy(dst[n:], lastX[:])
}

func expGo(x, y, u []float64, alpha, beta float64) {
	for i, v := range x {
		argument := float64(alpha*v) + (beta + y[i])
		if argument < leastExponent {
			u[i] = 0
		} else {
			u[i] = math.Exp(min(argument, greatestExponent))
		}
	}
}

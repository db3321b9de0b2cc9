package kernel

import "math"

// The loops in this file run along the samples of a table, one to a lane. Those that fill dst
// fuse no multiply with an add, so a sample gets the same bits wherever it lies. dst may be x or y itself.

// ScaleSamples sets dst_i = x_i·y_i over the length of dst.
func (s Set) ScaleSamples(dst, x, y []float64) { s.ScaleBy(x[:len(dst)], y, dst, 1) }

// AddSampleProducts sets dst_i ← dst_i + x_i·y_i over the length of dst.
func (s Set) AddSampleProducts(dst, x, y []float64) {
	n := s.whole(dst)
	x, y = x[:len(dst)], y[:len(dst)]
	laneSets[s].addProducts(x[:n], y, dst)
	addProductsGo(x[n:], y[n:], dst[n:])
}

// AddSampleSquares sets dst_i ← dst_i + x_i² + y_i², from left to right, over the length of dst.
func (s Set) AddSampleSquares(dst, x, y []float64) {
	n := s.whole(dst)
	x, y = x[:len(dst)], y[:len(dst)]
	laneSets[s].addSquares(x[:n], y, dst)
	addSquaresGo(x[n:], y[n:], dst[n:])
}

// SampleRoots sets dst_i = √(x_i/y_i) over the length of dst.
func (s Set) SampleRoots(dst, x, y []float64) {
	n := s.whole(dst)
	x, y = x[:len(dst)], y[:len(dst)]
	laneSets[s].roots(x[:n], y, dst)
	rootsGo(x[n:], y[n:], dst[n:])
}

// SampleRootsOver sets dst_i = √(α/x_i) over the length of dst. It reports whether all are positive and finite.
func (s Set) SampleRootsOver(dst, x []float64, alpha float64) (areUsable bool) {
	n := s.whole(dst)
	x = x[:len(dst)]
	least, sum := laneSets[s].rootsOver(x[:n], dst, alpha)
	leastOfRest, rest := rootsOverGo(x[n:], dst[n:], alpha)
	return least > 0 && leastOfRest > 0 && sum+rest <= math.MaxFloat64 // finite roots are too small to overflow a sum
}

// WeightedSquares returns Σ x_i²·weights_i over the length of x. The sum's order depends on the set.
func (s Set) WeightedSquares(x, weights []float64) float64 {
	n := s.whole(x)
	weights = weights[:len(x)]
	return laneSets[s].weightedSquares(x[:n], weights) + weightedSquaresGo(x[n:], weights[n:])
}

// SampleLengths sets x_i ← √x_i, and then scales_i = length/x_i, over the length of x.
func (s Set) SampleLengths(x, scales []float64, length float64) {
	n := s.whole(x)
	scales = scales[:len(x)]
	laneSets[s].lengths(x[:n], scales, length)
	lengthsGo(x[n:], scales[n:], length)
}

// SampleMisfit returns Σ (x_i − y_i)² and the largest |x_i − y_i|/y_i over the length
// of x, for a positive, finite y. Both are NaN if an x_i is. The sum's order depends on the set.
func (s Set) SampleMisfit(x, y []float64) (squares, worst float64) {
	n := s.whole(x)
	y = y[:len(x)]
	squares, worst = laneSets[s].misfit(x[:n], y)
	rest, worstOfRest := misfitGo(x[n:], y[n:])
	squares += rest
	if math.IsNaN(squares) {
		return squares, squares
	}
	return squares, max(worst, worstOfRest)
}

// SampleScatter returns Σ (x_i − α)² and the largest |x_i − α|. Both are NaN if an x_i is.
// The sum's order depends on the set.
func (s Set) SampleScatter(x []float64, alpha float64) (squares, farthest float64) {
	n := s.whole(x)
	squares, farthest = laneSets[s].scatter(x[:n], alpha)
	rest, farthestOfRest := scatterGo(x[n:], alpha)
	squares += rest
	if math.IsNaN(squares) {
		return squares, squares
	}
	return squares, max(farthest, farthestOfRest)
}

func addProductsGo(x, y, u []float64) {
	for i, v := range x {
		u[i] += float64(v * y[i])
	}
}

func addSquaresGo(x, y, u []float64) {
	for i, v := range x {
		u[i] = u[i] + float64(v*v) + float64(y[i]*y[i])
	}
}

func rootsGo(x, y, u []float64) {
	for i, v := range x {
		u[i] = math.Sqrt(v / y[i])
	}
}

func rootsOverGo(x, y []float64, alpha float64) (least, sum float64) {
	least = math.Inf(1)
	for i, v := range x {
		root := math.Sqrt(alpha / v)
		y[i] = root
		sum += root
		if root < least {
			least = root
		}
	}
	return least, sum
}

func weightedSquaresGo(x, y []float64) (sum float64) {
	for i, v := range x {
		sum += v * y[i] * v
	}
	return sum
}

func lengthsGo(x, y []float64, alpha float64) {
	for i, v := range x {
		x[i] = math.Sqrt(v)
		y[i] = alpha / x[i]
	}
}

func misfitGo(x, y []float64) (squares, worst float64) {
	for i, v := range x {
		d := math.Abs(v - y[i])
		squares += d * d
		if d/y[i] > worst {
			worst = d / y[i]
		}
	}
	return squares, worst
}

func scatterGo(x []float64, alpha float64) (squares, farthest float64) {
	for _, v := range x {
		d := math.Abs(v - alpha)
		squares += d * d
		if d > farthest {
			farthest = d
		}
	}
	return squares, farthest
}

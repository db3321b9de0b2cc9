package fuzz_test

import (
	"fmt"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/scaling"
)

// Every equivalence property has this shape: run two methods side by side on one
// random input, and compare their iterates. This is one draw of Proposition 2.2.
func Example() {
	matrices := bench.Gaussian(bench.NewRand(1), 4, 3, 5)
	var factors [2]scaling.Iterate
	for i, method := range []scaling.Method{scaling.FPICholeskySOR, scaling.OSICholeskySOR} {
		it, err := scaling.NewIteration(matrices, scaling.Options{Method: method, Omega: 1.3, Warmup: 1})
		for sweep := 0; sweep < 5 && err == nil; sweep++ {
			err = it.Step()
		}
		if err != nil {
			fmt.Println(err)
			return
		}
		factors[i] = it.Iterate()
	}
	fmt.Println(relativeError(factors[0].L, factors[1].L) < rounding(3+5, 100))
	// Output: true
}

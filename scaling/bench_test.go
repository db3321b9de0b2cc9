package scaling_test

import (
	"fmt"
	"testing"

	"github.com/opscale/opscale/scaling"
)

// BenchmarkSweep times Algorithm 4, on one thread.
func BenchmarkSweep(b *testing.B) {
	shapes := [][3]int{{7, 5, 5}, {16, 32, 32}, {55, 50, 55}, {100000, 9, 4}, {32, 128, 128}, {16, 512, 512}}
	for _, shape := range shapes {
		b.Run(fmt.Sprintf("%dx%dx%d", shape[0], shape[1], shape[2]), func(b *testing.B) {
			options := scaling.Options{Method: scaling.OSICholeskySOR, Omega: 1.1, Warmup: 1, Threads: 1}
			it, err := scaling.NewIteration(gaussian(shape[0], shape[1], shape[2]), options)
			if err == nil {
				err = it.Step()
			}
			b.ReportAllocs()
			for err == nil && b.Loop() {
				err = it.Step()
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}

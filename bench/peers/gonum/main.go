// Command gonum is gonum as a contestant in "make bench". It is a module of its
// own, so that opscale does not depend on gonum.
package main

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"

	"gonum.org/v1/gonum/mat"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/bench/internal/worker"
)

func main() {
	name := "gonum"
	info, ok := debug.ReadBuildInfo()
	if ok {
		for _, module := range info.Deps {
			if module.Path == "gonum.org/v1/gonum" {
				name += " " + module.Version
			}
		}
	}
	err := worker.Serve(name, prepare)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func prepare(r worker.Request) (worker.Operation, error) {
	n := r.Sizes[0]
	rng := bench.NewRand(0)
	x := mat.NewDense(n, n, bench.Gaussian(rng, 1, n, n)[0].Data)
	var gram mat.SymDense
	gram.SymOuterK(1, mat.NewDense(n, 2*n, bench.Gaussian(rng, 1, n, 2*n)[0].Data))
	y := mat.DenseCopyOf(&gram)
	out := mat.NewDense(n, n, nil)
	switch r.Kind {
	case "product":
		return worker.Timed(func() error {
			out.Mul(x, y)
			return nil
		}), nil
	case "eigen":
		var eigen mat.EigenSym
		return worker.Timed(func() error {
			hasConverged := eigen.Factorize(&gram, true)
			if !hasConverged {
				return errors.New("EigenSym failed")
			}
			return nil
		}), nil
	}
	return nil, fmt.Errorf("unknown request %q", r.Kind)
}

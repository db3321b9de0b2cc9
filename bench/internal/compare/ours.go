package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/bench/internal/worker"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
)

// prepare is opscale as a contestant. It takes its threads from GOMAXPROCS.
func prepare(r worker.Request) (worker.Operation, error) {
	switch r.Kind {
	case "sweep":
		matrices := bench.Gaussian(bench.NewRand(0), r.Sizes[0], r.Sizes[1], r.Sizes[2])
		it, err := scaling.NewIteration(matrices, scaling.Options{Method: scaling.OSICholeskySOR, Omega: 1.1, Warmup: 1})
		if err != nil {
			return nil, err
		}
		return worker.Timed(it.Step), nil
	case "solve":
		return solving(r.File, scaling.Options{}, false)
	case "algorithm4":
		return solving(r.File, scaling.Options{Method: scaling.OSICholeskySOR, Warmup: 20}, true)
	case "algorithm6":
		return solving(r.File, scaling.Options{Method: scaling.OSIGeodesicSOR, Warmup: 20}, true)
	}
	return routine(r.Kind, r.Sizes[0])
}

func solving(path string, options scaling.Options, perSweep bool) (worker.Operation, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	data, err := matio.Read(file, matio.Options{})
	if err = errors.Join(err, file.Close()); err != nil {
		return nil, err
	}
	matrices, err := data.Matrices()
	return func() (time.Duration, error) {
		result, err := scaling.Solve(context.Background(), matrices, options)
		if perSweep && err == nil {
			result.Elapsed /= time.Duration(result.Iterations)
		}
		return result.Elapsed, err
	}, err
}

func routine(kind string, n int) (worker.Operation, error) {
	w, rng := linalg.NewWorkspace(0), bench.NewRand(0)
	x, gram, c, out := bench.Gaussian(rng, 1, n, n)[0], dense.New(n, n), dense.New(n, n), dense.New(n, n)
	w.Gram(gram, linalg.General(bench.Gaussian(rng, 1, n, 2*n)[0]))
	values := make([]float64, n)
	do, isKnown := map[string]func() error{
		"product":  func() error { w.Mul(out, linalg.General(x), linalg.General(gram)); return nil },
		"cholesky": func() error { return w.Cholesky(out, gram) },
		"triangular": func() error {
			out.CopyFrom(x)
			return w.Solve(out, linalg.Lower(c))
		},
		"eigen": func() error { return w.Eigen(values, out, gram) },
	}[kind]
	if !isKnown {
		return nil, fmt.Errorf("unknown request %q", kind)
	}
	return worker.Timed(do), w.Cholesky(c, gram)
}

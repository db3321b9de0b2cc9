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
		options := scaling.Options{Method: scaling.OSICholeskySOR, Omega: 1.1, Warmup: 1}
		it, err := scaling.NewIteration(matrices, options)
		if err != nil {
			return nil, err
		}
		return worker.Timed(it.Step), nil
	case reused, oneThread, oneShot, plainLoop:
		return smallSolves[r.Sizes[0]].operation(r.Kind), nil
	case "read":
		return worker.Timed(func() error { return errorOf(read(r.File)) }), nil
	}
	if r.File != "" {
		return solving(r.Kind, r.File)
	}
	return routine(r.Kind, r.Sizes[0])
}

// read has the options with which the command reads samples.
func read(path string) (matio.Data, error) {
	file, err := os.Open(path)
	if err != nil {
		return matio.Data{}, err
	}
	data, err := matio.Read(file, matio.Options{Complex: true})
	return data, errors.Join(err, file.Close())
}

func errorOf[Result any](_ Result, err error) error { return err }

// solving times a whole call with the default options, or a sweep of a named algorithm.
// Each fails unless it converges.
func solving(kind, path string) (worker.Operation, error) {
	data, err := read(path)
	if err != nil {
		return nil, err
	}
	switch kind {
	case "algorithm4":
		return meanSweep(data, scaling.OSICholeskySOR)
	case "algorithm6":
		return meanSweep(data, scaling.OSIGeodesicSOR)
	}
	solve, err := newCall(kind, data)
	return worker.Timed(func() error { return errorOf(solve(context.Background())) }), err
}

func meanSweep(data matio.Data, method scaling.Method) (worker.Operation, error) {
	matrices, err := data.Matrices()
	return func() (time.Duration, error) {
		result, err := scaling.Solve(context.Background(), matrices, scaling.Options{Method: method, Warmup: 20})
		return result.Elapsed / time.Duration(max(1, result.Iterations)), err
	}, err
}

func routine(kind string, n int) (worker.Operation, error) {
	w := linalg.NewWorkspace(0)
	rng := bench.NewRand(0)
	x := bench.Gaussian(rng, 1, n, n)[0]
	gram := dense.New(n, n)
	w.Gram(gram, linalg.General(bench.Gaussian(rng, 1, n, 2*n)[0]))
	factor := dense.New(n, n)
	err := w.Cholesky(factor, gram)
	if err != nil {
		return nil, err
	}
	out := dense.New(n, n)
	switch kind {
	case "product":
		return worker.Timed(func() error {
			w.Mul(out, linalg.General(x), linalg.General(gram))
			return nil
		}), nil
	case "cholesky":
		return worker.Timed(func() error { return w.Cholesky(out, gram) }), nil
	case "triangular":
		return worker.Timed(func() error {
			out.CopyFrom(x)
			return w.Solve(out, linalg.Lower(factor))
		}), nil
	case "eigen":
		values := make([]float64, n)
		return worker.Timed(func() error { return w.Eigen(values, out, gram) }), nil
	}
	return nil, fmt.Errorf("unknown request %q", kind)
}

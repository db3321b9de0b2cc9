package main

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"runtime"
	"slices"
	"time"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/bench/internal/plain"
	"github.com/opscale/opscale/bench/internal/worker"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
	"github.com/opscale/opscale/scaling/tyler"
)

// smallSolve is a problem that a program solves over and over. Its input is k Gaussian m x n matrices.
type smallSolve struct {
	name    string
	pose    func(input dense.Matrix, w *workspaces) ways
	k, m, n int
	target  float64
}

var smallSolves = []smallSolve{
	{"small solve 4x3x3", poseStack, 4, 3, 3, 1},
	{"small solve 7x8x8", poseStack, 7, 8, 8, 4},
	{"small tyler 50x3", poseTyler, 1, 50, 3, 1.5},
	{"small tyler 256x8", poseTyler, 1, 256, 8, 5},
	{"small balance 4x4", poseBalance, 1, 4, 4, 0.5},
	{"small balance 16x16", poseBalance, 1, 16, 16, 1.5},
	{"small balance 64x64", poseBalance, 1, 64, 64, 4},
}

// smallDraws is the number of inputs that take turns, since the sweeps vary from one to the next.
const smallDraws = 16

// The ways to do a small solve. Each is a kind of request, followed by an index into smallSolves.
const (
	reused    = "reused"     // a workspace, with zero options
	oneThread = "one-thread" // the same, with Threads: 1
	oneShot   = "one-shot"   // the package's function, with zero options
	plainLoop = "plain"
)

// ways holds the calls that solve one input.
type ways struct {
	method   func(context.Context, scaling.Options) error
	function func(context.Context) error
	plain    func()
}

type workspaces struct {
	stack   scaling.Workspace
	tyler   tyler.Workspace
	balance balance.Workspace
}

// poseStack takes square matrices, one below the other.
func poseStack(input dense.Matrix, w *workspaces) ways {
	n := input.Cols
	var matrices []dense.Matrix
	for entries := range slices.Chunk(input.Data, n*n) {
		matrices = append(matrices, dense.FromSlice(n, n, entries))
	}
	return ways{
		method: func(ctx context.Context, options scaling.Options) error {
			return errorOf(w.stack.Solve(ctx, matrices, options))
		},
		function: func(ctx context.Context) error { return errorOf(scaling.Solve(ctx, matrices, scaling.Options{})) },
		plain:    func() { plain.OperatorSinkhorn(input.Data, n) },
	}
}

// poseTyler has opscale centre the samples, as its zero options ask. The plain loop is spared that.
func poseTyler(x dense.Matrix, w *workspaces) ways {
	return ways{
		method: func(ctx context.Context, options scaling.Options) error {
			return errorOf(w.tyler.Estimate(ctx, x, tyler.Options{Options: options}))
		},
		function: func(ctx context.Context) error { return errorOf(tyler.Estimate(ctx, x, tyler.Options{})) },
		plain:    func() { plain.Tyler(x.Data, x.Cols) },
	}
}

// poseBalance takes the logarithms of the entries.
func poseBalance(logarithms dense.Matrix, w *workspaces) ways {
	a := logarithms.Clone()
	for i, v := range a.Data {
		a.Data[i] = math.Exp(v)
	}
	return ways{
		method: func(ctx context.Context, options scaling.Options) error {
			return errorOf(w.balance.Dense(ctx, a, balance.Options{Options: options}))
		},
		function: func(ctx context.Context) error { return errorOf(balance.Dense(ctx, a, balance.Options{})) },
		plain:    func() { plain.Sinkhorn(a.Data, a.Cols) },
	}
}

func (w *ways) run(ctx context.Context, way string) error {
	switch way {
	case reused:
		return w.method(ctx, scaling.Options{})
	case oneThread:
		return w.method(ctx, scaling.Options{Threads: 1})
	case oneShot:
		return w.function(ctx)
	}
	w.plain()
	return nil
}

// operation solves every draw once, in one workspace, and returns the mean time.
func (s smallSolve) operation(way string) worker.Operation {
	var shared workspaces
	var draws []ways
	for _, input := range bench.Gaussian(bench.NewRand(0), smallDraws, s.k*s.m, s.n) {
		draws = append(draws, s.pose(input, &shared))
	}
	return func() (time.Duration, error) {
		start := time.Now()
		for i := range draws {
			err := draws[i].run(context.Background(), way)
			if err != nil {
				return 0, err
			}
		}
		return time.Since(start) / smallDraws, nil
	}
}

// allocations returns the mean number in a solve, once the workspace has grown.
func (s smallSolve) allocations(way string) (float64, error) {
	operation := s.operation(way)
	var before, after runtime.MemStats
	for range 3 { // only the last round counts
		runtime.ReadMemStats(&before)
		_, err := operation()
		if err != nil {
			return 0, err
		}
		runtime.ReadMemStats(&after)
	}
	return float64(after.Mallocs-before.Mallocs) / smallDraws, nil
}

// printSmallSolves prints the table of small solves.
func printSmallSolves(contestants field, filter *regexp.Regexp) error {
	isChosen := func(s smallSolve) bool { return filter.MatchString(s.name) }
	if !slices.ContainsFunc(smallSolves, isChosen) {
		return nil
	}
	contestants.introduce("opscale")
	fmt.Println("| Workload | Workspace | Plain loop | Ratio | Target | Allocations " +
		"| One-shot ratio | One-shot allocations | Default threads over one |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|--:|--:|")
	for index, s := range smallSolves {
		if !isChosen(s) {
			continue
		}
		cells, err := s.measure(contestants, index)
		if err != nil {
			return err
		}
		fmt.Printf("| %s | %s |\n", s.name, cells)
	}
	fmt.Println()
	return nil
}

func (s smallSolve) measure(contestants field, index int) (cells string, err error) {
	ask := func(way string) entry { return entry{"opscale", allCores, fmt.Sprint(way, " ", index)} }
	best, err := contestants.race(7, ask(reused), ask(plainLoop), ask(oneThread), ask(oneShot))
	if err != nil {
		return "", err
	}
	ours, theirs, onOne, once := best[0], best[1], best[2], best[3]
	repeated, err := s.allocations(reused)
	if err != nil {
		return "", err
	}
	fresh, err := s.allocations(oneShot)
	comparison := against(ours, theirs, s.target)
	return fmt.Sprintf("%s | %s | %.3g | %.2f | %.0f | %.2f",
		short(ours), comparison, repeated, theirs/once, fresh, ours/onOne), err
}

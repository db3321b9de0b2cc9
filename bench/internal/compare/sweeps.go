package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense/matio"
)

// row compares the peer's time over ours with a target.
type row struct {
	name       string
	ours, peer entry
	target     float64
	flops      float64 // 0 if there is no standard count
}

// rowOf sends opscale and the peer the same request, and takes that for its name.
func rowOf(request string, threads int, peer string, target, flops float64) row {
	return row{
		name:   request,
		ours:   entry{"opscale", threads, request},
		peer:   entry{peer, threads, request},
		target: target,
		flops:  flops,
	}
}

func rows(instances map[string]string) []row {
	geodesic := row{
		name:   "algorithm 6 on frame",
		ours:   entry{"opscale", 1, "algorithm6 " + instances["frame"]},
		peer:   entry{"algorithm 4", 1, "algorithm4 " + instances["frame"]},
		target: 0.4,
	}
	purego := row{
		name:   "purego product 256",
		ours:   entry{"purego", 1, "product 256"},
		peer:   entry{"gonum", 1, "product 256"},
		target: 1,
		flops:  2 * 256 * 256 * 256,
	}
	return slices.Concat(sweepRows(), autoRows(instances), routineRows(), eigenRows(), []row{geodesic, purego})
}

func sweepRows() (all []row) {
	sweeps := []struct {
		k, m, n, threads int
		target           float64
	}{
		{7, 5, 5, 1, 15},
		{16, 32, 32, 1, 2},
		{55, 50, 55, 1, 2},
		{100000, 9, 4, 1, 2},
		{32, 128, 128, 1, 1.3},
		{16, 512, 512, 1, 1},
		{55, 50, 55, 2, 2},
		{100000, 9, 4, 2, 2},
		{32, 128, 128, 2, 1.3},
		{16, 512, 512, 2, 1},
	}
	for _, s := range sweeps {
		flops := 2 * float64(s.k) * float64(s.m*s.n) * float64(s.m+s.n) // two triangular and two symmetric products
		r := rowOf(fmt.Sprint("sweep ", s.k, s.m, s.n), s.threads, "baseline", s.target, flops)
		r.name = fmt.Sprintf("sweep %dx%dx%d", s.k, s.m, s.n)
		all = append(all, r)
	}
	return all
}

func autoRows(instances map[string]string) (all []row) {
	for _, name := range []string{"frame", "extreme"} {
		r := rowOf("solve "+instances[name], 1, "baseline", 4, 0)
		r.name = "auto on " + name
		all = append(all, r)
	}
	return all
}

func routineRows() (all []row) {
	routines := []struct {
		kind  string
		cubes float64 // its flops over n³
	}{{"product", 2}, {"cholesky", 1.0 / 3}, {"triangular", 1}}
	for _, r := range routines {
		for _, n := range []int{64, 256, 1024} {
			request := fmt.Sprint(r.kind, " ", n)
			flops := r.cubes * math.Pow(float64(n), 3)
			all = append(all, rowOf(request, 1, "openblas", 0.8, flops))
			if r.kind == "product" && n >= 256 {
				all = append(all, rowOf(request, 1, "gonum", 8, flops))
			}
			if n == 1024 {
				all = append(all, rowOf(request, 2, "openblas", 0.8, flops))
			}
		}
	}
	return all
}

func eigenRows() (all []row) {
	for _, n := range []int{16, 64, 256} {
		request := fmt.Sprint("eigen ", n)
		all = append(all, rowOf(request, 1, "gonum", 1, 0))
		all = append(all, rowOf(request, 1, "openblas", 0.25, 0))
	}
	return all
}

// printSweeps prints the table of sweeps and of the routines beneath them.
func printSweeps(contestants field, folder string, filter *regexp.Regexp) error {
	instances, err := writeInstances(folder)
	if err != nil {
		return err
	}
	chosen := slices.DeleteFunc(rows(instances), func(r row) bool { return !filter.MatchString(r.name) })
	if len(chosen) == 0 {
		return nil
	}
	contestants.introduce("opscale", "openblas", "gonum")
	fmt.Println("| Work | Threads | Ours | GFLOP/s | Peer | Its time | Ratio | Target |")
	fmt.Println("|---|--:|--:|--:|---|--:|--:|--:|")
	for _, r := range chosen {
		best, err := contestants.race(7, r.ours, r.peer)
		if err != nil {
			return err
		}
		ours, peer := best[0], best[1]
		rate := ""
		if r.flops > 0 {
			rate = fmt.Sprintf("%.0f", r.flops/ours/1e9)
		}
		comparison := against(ours, peer, r.target)
		fmt.Printf("| %s | %d | %s | %s | %s | %s |\n",
			r.name, r.ours.threads, short(ours), rate, r.peer.who, comparison)
	}
	return nil
}

func writeInstances(folder string) (map[string]string, error) {
	paths := map[string]string{}
	for _, e := range bench.Experiments() {
		paths[e.Name] = filepath.Join(folder, e.Name+".npy")
		file, err := os.Create(paths[e.Name])
		if err != nil {
			return nil, err
		}
		err = matio.WriteNPY(file, matio.Stack("a", e.Matrices(0)))
		err = errors.Join(err, file.Close())
		if err != nil {
			return nil, err
		}
	}
	return paths, nil
}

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

func rows(instances map[string]string) (all []row) {
	add := func(name string, threads int, request, peer string, target, flops float64) {
		all = append(all, row{name, entry{"opscale", threads, request}, entry{peer, threads, request}, target, flops})
	}
	for _, s := range []struct {
		k, m, n, threads int
		target           float64
	}{
		{7, 5, 5, 1, 15}, {16, 32, 32, 1, 2}, {55, 50, 55, 1, 2}, {100000, 9, 4, 1, 2}, {32, 128, 128, 1, 1.3}, {16, 512, 512, 1, 1},
		{55, 50, 55, 2, 2}, {100000, 9, 4, 2, 2}, {32, 128, 128, 2, 1.3}, {16, 512, 512, 2, 1},
	} {
		flops := 2 * float64(s.k) * float64(s.m*s.n) * float64(s.m+s.n) // two triangular and two symmetric products
		add(fmt.Sprintf("sweep %dx%dx%d", s.k, s.m, s.n), s.threads, fmt.Sprint("sweep ", s.k, s.m, s.n), "baseline", s.target, flops)
	}
	for _, name := range []string{"frame", "extreme"} {
		add("auto on "+name, 1, "solve "+instances[name], "baseline", 4, 0)
	}
	for _, r := range []struct {
		kind  string
		cubes float64
	}{{"product", 2}, {"cholesky", 1.0 / 3}, {"triangular", 1}} {
		for _, n := range []int{64, 256, 1024} {
			request, flops := fmt.Sprint(r.kind, " ", n), r.cubes*math.Pow(float64(n), 3)
			add(request, 1, request, "openblas", 0.8, flops)
			if r.kind == "product" && n >= 256 {
				add(request, 1, request, "gonum", 8, flops)
			}
			if n == 1024 {
				add(request, 2, request, "openblas", 0.8, flops)
			}
		}
	}
	for _, n := range []int{16, 64, 256} {
		request := fmt.Sprint("eigen ", n)
		add(request, 1, request, "gonum", 1, 0)
		add(request, 1, request, "openblas", 0.25, 0)
	}
	return append(all,
		row{"algorithm 6 on frame", entry{"opscale", 1, "algorithm6 " + instances["frame"]}, entry{"algorithm 4", 1, "algorithm4 " + instances["frame"]}, 0.4, 0},
		row{"purego product 256", entry{"purego", 1, "product 256"}, entry{"gonum", 1, "product 256"}, 1, 2 << 24},
	)
}

// printSweeps prints the table of sweeps and of the routines beneath them.
func printSweeps(contestants field, folder string, filter *regexp.Regexp) error {
	instances, err := writeInstances(folder)
	chosen := slices.DeleteFunc(rows(instances), func(r row) bool { return !filter.MatchString(r.name) })
	if err != nil || len(chosen) == 0 {
		return err
	}
	contestants.introduce("opscale", "openblas", "gonum")
	fmt.Print("| Work | Threads | Ours | GFLOP/s | Peer | Its time | Ratio | Target |\n|---|--:|--:|--:|---|--:|--:|--:|\n")
	for _, r := range chosen {
		best, err := contestants.race(7, r.ours, r.peer)
		if err != nil {
			return err
		}
		ours, peer, rate := best[0], best[1], ""
		if r.flops > 0 {
			rate = fmt.Sprintf("%.0f", r.flops/ours/1e9)
		}
		fmt.Printf("| %s | %d | %s | %s | %s | %s |\n", r.name, r.ours.threads, short(ours), rate, r.peer.who, against(ours, peer, r.target))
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
		if err := errors.Join(matio.WriteNPY(file, matio.Stack("a", e.Matrices(0))), file.Close()); err != nil {
			return nil, err
		}
	}
	return paths, nil
}

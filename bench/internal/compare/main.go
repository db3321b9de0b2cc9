// Command compare prints the table of "make bench": opscale against its peers, at
// equal thread counts and interleaved. Run it from the repository's root. An
// argument keeps only the rows whose name contains it.
package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/bench/internal/worker"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/linalg"
)

func main() {
	filter, run := strings.Join(os.Args[1:], " "), compare
	if filter == "-serve" {
		run = func(string) error { return worker.Serve("opscale, kernel "+linalg.Kernel(), prepare) }
	}
	if err := run(filter); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// entry is a request to a contestant.
type entry struct{ who, request string }

// row compares the peer's time over ours with a target.
type row struct {
	name       string
	threads    int
	ours, peer entry
	target     float64 // 0 for none
	flops      float64 // 0 if there is no standard count
}

func rows(instances map[string]string) (all []row) {
	add := func(name string, threads int, request, peer string, target, flops float64) {
		all = append(all, row{name, threads, entry{"opscale", request}, entry{peer, request}, target, flops})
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
		row{"algorithm 6 on frame", 1, entry{"opscale", "algorithm6 " + instances["frame"]}, entry{"algorithm 4", "algorithm4 " + instances["frame"]}, 0.4, 0},
		row{"purego product 256", 1, entry{"purego", "product 256"}, entry{"gonum", "product 256"}, 1, 2 << 24},
	)
}

// field starts the contestants as they are needed. One that is missing is nil.
type field map[string]*contestant

func (f field) get(who string, threads int) *contestant {
	if alias, exists := map[string]string{"baseline": "openblas", "algorithm 4": "opscale"}[who]; exists {
		who = alias
	}
	key := fmt.Sprint(who, threads)
	if _, isKnown := f[key]; !isKnown {
		self, script := []string{os.Args[0], "-serve"}, filepath.Join("bench", "peers", "openblas.py")
		switch who {
		case "opscale":
			f[key] = start(threads, nil, self)
		case "purego": // the same code that -tags purego builds
			f[key] = start(threads, []string{"OPSCALE_KERNEL=go"}, self)
		case "openblas":
			f[key] = start(threads, nil, []string{"/usr/bin/python3", script}, []string{"python3", script})
		case "gonum":
			f[key] = start(threads, nil, []string{"go", "-C", filepath.Join("bench", "peers", "gonum"), "run", "."})
		}
	}
	return f[key]
}

func compare(filter string) error {
	folder, err := os.MkdirTemp("", "opscale-bench")
	if err != nil {
		return err
	}
	contestants := field{}
	defer func() {
		for _, c := range contestants {
			c.stop()
		}
		_ = os.RemoveAll(folder) // temporary in any case
	}()
	instances, err := writeInstances(folder)
	if err != nil {
		return err
	}
	for _, who := range []string{"opscale", "openblas", "gonum"} {
		if c := contestants.get(who, 1); c != nil {
			fmt.Println("-", c.description)
		} else {
			fmt.Println("-", who, "is missing")
		}
	}
	fmt.Print("\n| Work | Threads | Ours | GFLOP/s | Peer | Its time | Ratio | Target |\n|---|--:|--:|--:|---|--:|--:|--:|\n")
	for _, r := range rows(instances) {
		if strings.Contains(r.name, filter) {
			if err := r.run(contestants); err != nil {
				return err
			}
		}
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

// run lets the two take turns, and keeps the best time of each.
func (r row) run(contestants field) error {
	const rounds = 7
	best := [2]float64{math.Inf(1), math.Inf(1)}
	for range rounds {
		for i, e := range []entry{r.ours, r.peer} {
			c := contestants.get(e.who, r.threads)
			if c == nil {
				continue
			}
			seconds, err := c.seconds(e.request)
			if err != nil {
				return err
			}
			if best[i] = min(best[i], seconds); r.threads > 1 {
				time.Sleep(150 * time.Millisecond) // OpenBLAS's idle threads spin for a while
			}
		}
	}
	rate, peerTime, ratio, verdict := "", "missing", "", ""
	if r.flops > 0 {
		rate = fmt.Sprintf("%.0f", r.flops/best[0]/1e9)
	}
	if !math.IsInf(best[1], 1) {
		if peerTime, ratio = short(best[1]), fmt.Sprintf("%.2f", best[1]/best[0]); best[1]/best[0] < r.target {
			verdict = ", missed"
		}
	}
	fmt.Printf("| %s | %d | %s | %s | %s | %s | %s | %g%s |\n", r.name, r.threads, short(best[0]), rate, r.peer.who, peerTime, ratio, r.target, verdict)
	return nil
}

func short(seconds float64) string {
	if seconds < 0.9995e-3 {
		return fmt.Sprintf("%.3g µs", seconds*1e6)
	}
	return fmt.Sprintf("%.3g ms", seconds*1e3)
}

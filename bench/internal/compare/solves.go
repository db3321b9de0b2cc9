package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// workload is a whole library call, on a file that bench/peers/solves.py writes.
type workload struct {
	name, kind, file string
	target           float64
}

var workloads = []workload{
	{"solve 100000x9x4", "solve", "100000x9x4.npy", 10},
	{"solve 16x32x32", "solve", "16x32x32.npy", 3.2},
	{"solve 32x128x128", "solve", "32x128x128.npy", 1.9},
	{"tyler 1000x10", "tyler", "1000x10.npy", 3},
	{"tyler 100000x20", "tyler", "100000x20.npy", 2},
	{"tyler 2000x200", "tyler", "2000x200.npy", 1.5},
	{"balance, dense, reg 0.1", "dense", "dense-0.1.npy", 1.5},
	{"balance, dense, reg 0.01", "dense", "dense-0.01.npy", 2},
	{"balance, dense, reg 0.001", "dense", "dense-0.001.npy", 2.5},
	{"balance, symmetric band", "sparse", "band.npz", 1.3},
	{"read CSV 300000x20", "read", "300000x20.csv", 1.5},
	{"complex 16x32x32", "complex", "complex-16x32x32.npy", 2},
	{"complex 32x96x96", "complex", "complex-32x96x96.npy", 1.3},
	{"tensor 8x48x48x48", "tensor", "8x48x48x48.npy", 1.5},
	{"kronecker 200x32x256", "kronecker", "200x32x256.npy", 3},
	{"kronecker 2000x8x9x10", "kronecker-tensor", "2000x8x9x10.npy", 1.5},
	{"filter 16x16", "filter", "state-16x16.npy", 1},
	{"tyler, complex", "tyler-complex", "complex-5000x32.npy", 2},
	{"tyler, joint centre", "tyler-joint", "20000x20.npy", 1.5},
	{"tyler 300x400 with shrinkage", "tyler-shrink", "300x400.npy", 1.5},
	{"Brascamp-Lieb, 300 maps of 2x20", "maps", "300x2x20.npy", 2},
	{"cost 2000x2000", "cost", "cost-2000x2000.npy", 1.2},
	{"rake, 1000000 records, 10 margins", "rake", "survey-10x1000000.npy", 3},
	{"sqrt 64", "sqrt", "wishart-64.npy", noTarget},
	{"sqrt 256", "sqrt", "wishart-256.npy", noTarget},
}

// printSolves prints the table of whole solves.
func printSolves(contestants field, folder string, filter *regexp.Regexp) error {
	chosen := slices.DeleteFunc(slices.Clone(workloads), func(w workload) bool { return !filter.MatchString(w.name) })
	if len(chosen) == 0 {
		return nil
	}
	contestants.introduce("opscale", "solves")
	fmt.Println("| Workload | Ours | NumPy | Ratio | Target | Speed-up on 2 threads | First over repeated | Memory |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|--:|")
	for _, w := range chosen {
		cells, err := w.measure(contestants, filepath.Join(folder, w.file))
		if err != nil {
			return err
		}
		fmt.Printf("| %s | %s |\n", w.name, cells)
	}
	fmt.Println()
	return nil
}

func (w workload) measure(contestants field, path string) (cells string, err error) {
	peer := contestants.get("solves", 1)
	if peer == nil { // and so is the input
		return fmt.Sprintf(" | %s |  |  | ", against(0, math.Inf(1), w.target)), nil
	}
	_, err = peer.seconds("save " + path)
	if err != nil {
		return "", err
	}
	request := w.kind + " " + path
	best, err := contestants.race(5,
		entry{"opscale", 1, request}, entry{"solves", 1, request}, entry{"opscale", 2, request})
	if err != nil {
		return "", err
	}
	ours, theirs, onTwo := best[0], best[1], best[2]
	first, err := firstCall(request)
	if err != nil {
		return "", err
	}
	memory, err := w.memoryCell(path)
	comparison := against(ours, theirs, w.target)
	return fmt.Sprintf("%s | %s | %.2f | %.2f | %s", short(ours), comparison, ours/onTwo, first/ours, memory), err
}

// memoryCell is empty for the reading of a file, which has no input in memory.
func (w workload) memoryCell(path string) (string, error) {
	if w.kind == "read" {
		return "", nil
	}
	ratio, err := memoryRatio(w.kind, path)
	return fmt.Sprintf("%.2f", ratio), err
}

// firstCall returns the best time of the first call in three fresh processes, on one thread.
func firstCall(request string) (float64, error) {
	best := math.Inf(1)
	for range 3 {
		command := exec.Command(os.Args[0], "-once", request)
		command.Env = append(os.Environ(), "GOMAXPROCS=1")
		command.Stderr = os.Stderr
		answer, err := command.Output()
		if err != nil {
			return 0, err
		}
		seconds, err := strconv.ParseFloat(strings.TrimSpace(string(answer)), 64)
		if err != nil {
			return 0, err
		}
		best = min(best, seconds)
	}
	return best, nil
}

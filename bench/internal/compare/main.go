// Command compare prints the tables of "make bench": opscale against its peers, at
// equal thread counts and interleaved. Run it from the repository's root. An
// argument keeps only the rows whose name it matches, as a regular expression.
package main

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"strings"

	"github.com/opscale/opscale/bench/internal/worker"
	"github.com/opscale/opscale/linalg"
)

func main() {
	err := run(strings.Join(os.Args[1:], " "))
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(argument string) error {
	mode, request, _ := strings.Cut(argument, " ")
	switch mode {
	case "-serve":
		return worker.Serve("opscale, kernel "+linalg.Kernel(), prepare)
	case "-once":
		return worker.Once(request, prepare)
	}
	filter, err := regexp.Compile(argument)
	if err != nil {
		return err
	}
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
	err = printSolves(contestants, folder, filter)
	if err != nil {
		return err
	}
	err = printSmallSolves(contestants, filter)
	if err != nil {
		return err
	}
	return printSweeps(contestants, folder, filter)
}

// noTarget marks a row that is shown for comparison only.
const noTarget = 0

// against returns three cells: the peer's time, its ratio to ours, and the target.
func against(ours, peer, target float64) string {
	goal := ""
	if target != noTarget {
		goal = fmt.Sprint(target)
	}
	if math.IsInf(peer, 1) {
		return "missing |  | " + goal
	}
	if peer/ours < target {
		goal += ", missed"
	}
	return fmt.Sprintf("%s | %.2f | %s", short(peer), peer/ours, goal)
}

func short(seconds float64) string {
	if seconds < 0.9995e-3 {
		return fmt.Sprintf("%.3g µs", seconds*1e6)
	}
	if seconds < 0.9995 {
		return fmt.Sprintf("%.3g ms", seconds*1e3)
	}
	return fmt.Sprintf("%.3g s", seconds)
}

package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// field starts the contestants as they are needed. One that is missing is nil.
type field map[string]*contestant

func (f field) get(who string, threads int) *contestant {
	switch who {
	case "baseline":
		who = "openblas"
	case "algorithm 4":
		who = "opscale"
	}
	key := fmt.Sprint(who, threads)
	if _, isKnown := f[key]; !isKnown {
		f[key] = startNamed(who, threads)
	}
	return f[key]
}

func startNamed(who string, threads int) *contestant {
	self := []string{os.Args[0], "-serve"}
	peers := filepath.Join("bench", "peers")
	switch who {
	case "opscale":
		return start(threads, nil, self)
	case "purego": // the same code that -tags purego builds
		return start(threads, []string{"OPSCALE_KERNEL=go"}, self)
	case "openblas", "solves":
		script := filepath.Join(peers, who+".py")
		return start(threads, nil, []string{"/usr/bin/python3", script}, []string{"python3", script})
	case "gonum":
		return start(threads, nil, []string{"go", "-C", filepath.Join(peers, "gonum"), "run", "."})
	}
	return nil
}

func (f field) introduce(names ...string) {
	for _, who := range names {
		c := f.get(who, 1)
		if c != nil {
			fmt.Println("-", c.description)
		} else {
			fmt.Println("- the peer", who, "is missing")
		}
	}
	fmt.Println()
}

// allCores, as a number of threads, leaves the choice to the contestant.
const allCores = 0

// entry is a request to a contestant.
type entry struct {
	who     string
	threads int
	request string
}

// race lets the entries take turns, and returns the best time of each: +Inf if it is missing.
func (f field) race(rounds int, entries ...entry) ([]float64, error) {
	best := slices.Repeat([]float64{math.Inf(1)}, len(entries))
	for range rounds {
		for i, e := range entries {
			c := f.get(e.who, e.threads)
			if c == nil {
				continue
			}
			seconds, err := c.seconds(e.request)
			if err != nil {
				return nil, err
			}
			best[i] = min(best[i], seconds)
			if e.threads > 1 {
				time.Sleep(150 * time.Millisecond) // OpenBLAS's idle threads spin for a while
			}
		}
	}
	return best, nil
}

package bench

import (
	"fmt"

	"github.com/opscale/opscale/dense"
)

// Experiment is one of the three in Section 3 of the paper.
type Experiment struct {
	Name           string
	N, K           int
	Warmup, Sweeps int
	// Runs is the number of timed runs of each method.
	Runs int

	title string
	// paper holds what the paper reports for Algorithms 1 to 6.
	paper [6]string
}

const paperKappa = 1e7

// Experiments returns the paper's three, with its sizes.
func Experiments() []Experiment {
	return []Experiment{{
		Name: "hilbert", N: 5, K: 7, Warmup: 5, Sweeps: 50, Runs: 200, title: "Hilbert matrices",
		paper: [6]string{
			"stuck near 1e-6", "much smaller",
			"stuck near 1e-6", "much smaller; omega 1.096",
			"stuck near 1e-6", "much smaller; omega 1.096",
		},
	}, {
		Name: "frame", N: 50, K: 55, Warmup: 20, Sweeps: 200, Runs: 4, title: "Frame scaling at condition 10⁷",
		paper: [6]string{
			"stuck at 1e-3 to 1e-5", "1e-9 to 1e-10",
			"stuck at 1e-3 to 1e-5", "1e-9 to 1e-10, far sooner",
			"stuck at 1e-3 to 1e-5", "1e-9 to 1e-10, far sooner",
		},
	}, {
		Name: "extreme", N: 50, K: 52, Warmup: 20, Sweeps: 200, Runs: 4, title: "A frame that barely has a scaling",
		paper: [6]string{
			"very slow", "very slow",
			"a little better, then stuck", "much faster and more accurate",
			"a little better, then stuck", "much faster and more accurate",
		},
	}}
}

// FindExperiment returns the experiment of that name.
func FindExperiment(name string) (Experiment, error) {
	for _, e := range Experiments() {
		if e.Name == name {
			return e, nil
		}
	}
	return Experiment{}, fmt.Errorf("unknown instance %q: use hilbert, frame or extreme", name)
}

// Matrices draws the experiment's instance.
func (e Experiment) Matrices(seed uint64) []dense.Matrix {
	if e.Name == "hilbert" {
		return Hilbert(NewRand(seed), e.N, e.K)
	}
	return RankOne(e.Vectors(seed))
}

// Vectors draws the vectors of the frame or the extreme instance.
func (e Experiment) Vectors(seed uint64) dense.Matrix {
	if e.Name == "extreme" {
		return extremeVectors(NewRand(seed), e.N, e.K, paperKappa)
	}
	return frameVectors(NewRand(seed), e.N, e.K, paperKappa)
}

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
}

const paperKappa = 1e7

// Experiments returns the paper's three, with its sizes.
func Experiments() []Experiment {
	return []Experiment{
		{Name: "hilbert", N: 5, K: 7, Warmup: 5, Sweeps: 50},
		{Name: "frame", N: 50, K: 55, Warmup: 20, Sweeps: 200},
		{Name: "extreme", N: 50, K: 52, Warmup: 20, Sweeps: 200},
	}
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
		return ExtremeVectors(NewRand(seed), e.N, e.K, paperKappa)
	}
	return FrameVectors(NewRand(seed), e.N, e.K, paperKappa)
}

package main

import (
	"math"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestCostsGiveLogarithmsAndTheTransportCost(t *testing.T) {
	out := filepath.Join(t.TempDir(), "plan.json")
	got := report(t, exitOK, "800,801,Inf\n801,800,Inf", "balance", "-", "--cost", "1", "--skip-empty", "--out", out)
	assert.InDelta(t, 1600+2*0.2689414, *got.Cost, 1e-4)
	entropy := 2 * (0.7310586*math.Log(2*0.7310586) + 0.2689414*math.Log(2*0.2689414))
	assert.InDelta(t, 1600+2*0.2689414+entropy, *got.Objective, 1e-4)
	numpy(t, `import json
r = json.load(open(sys.argv[1]))
assert abs(np.exp(r["log_row"][0] + r["log_col"][0] - 800) - 0.7310586) < 1e-7 and np.exp(r["log_col"][2]) == 0`, out)
	assertRefused(t, "not finite", "1,Inf\n1,1", "balance", "-")

	report(t, exitOK, "1,2\n3,4", "balance", "-", "--out", out)
	assert.NotContains(t, readFile(t, out), "log_row", "the fields of version 1")
}

func TestPlansAgreeWithPOT(t *testing.T) {
	if exec.Command("/usr/bin/python3", "-c", "import ot").Run() != nil {
		missing(t, "POT")
	}
	cost := filepath.Join(t.TempDir(), "cost.npy")
	out := filepath.Join(t.TempDir(), "plan.npz")
	numpy(t, `np.save(sys.argv[1], np.random.default_rng(0).random((4, 30)) * 10 + 100)`, cost)
	report(t, exitOK, "", "balance", cost, "--cost", "0.1", "--row-sums", "3,6,9,12", "--out", out)
	numpy(t, `import ot
plan = ot.bregman.sinkhorn_log(np.array([3., 6, 9, 12]), np.ones(30), np.load(sys.argv[1]), 0.1,
    numItermax=100000, stopThr=1e-10)
assert abs(plan - np.load(sys.argv[2])["scaled"]).max() < 30e-8  # the errors of all the sums together`, cost, out)
}

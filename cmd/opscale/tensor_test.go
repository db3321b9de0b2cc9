package main

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
)

func tensorFiles(t *testing.T, array string) (in, out string) {
	t.Helper()
	in = filepath.Join(t.TempDir(), "in.npy")
	out = filepath.Join(t.TempDir(), "out.npz")
	numpy(t, "rng = np.random.default_rng(1)\nnp.save(sys.argv[1], "+array+")", in)
	return in, out
}

func TestTensorsReachTheirSpectraByNumPysReckoning(t *testing.T) {
	in, out := tensorFiles(t, "np.asfortranarray(rng.standard_normal((3, 2, 3, 4)))")
	asJSON := filepath.Join(t.TempDir(), "out.json")
	for _, file := range []string{out, asJSON} {
		report(t, exitOK, "", "solve", in, "--spectra", "1,2; 1,1,1; 1/2,1,2,1", "--out", file)
	}
	numpy(t, `
import json
a, r, text = np.load(sys.argv[1]), np.load(sys.argv[2]), json.load(open(sys.argv[3]))
assert all(np.array_equal(r[name], text[name]) for name in r)
b = np.einsum("kabc,xa,yb,zc->kxyz", a, r["factor_1"], r["factor_2"], r["factor_3"])
assert abs(b - r["scaled"]).max() < 1e-13
for axis, p in enumerate([[1, 2], [1, 1, 1], [0.5, 1, 2, 1]], 1):
    u = np.moveaxis(b, axis, 0).reshape(len(p), -1)
    assert abs(u @ u.T - np.diag(p) / sum(p)).max() < 1e-8`, in, out, asJSON)
}

func TestATensorsWitnessNamesItsAxes(t *testing.T) {
	in, out := tensorFiles(t, "rng.standard_normal((2, 2, 3, 4)) * (np.add.outer(np.arange(3) < 1, np.arange(4) < 1))")
	report(t, exitNotScalable, "", "solve", in, "--out", out)
	numpy(t, `
a, r = np.load(sys.argv[1]), np.load(sys.argv[2])
u, v = r["U"], r["V"]
assert abs(v.T @ np.moveaxis(a, r["axes"].astype(int), (-2, -1)) @ u).max() < 1e-13
assert u.shape[1] / len(u) + v.shape[1] / len(v) > 1`, in, out)
}

func TestTheTensorNormalFitHasItsLikelihood(t *testing.T) {
	in, out := tensorFiles(t, "5 + rng.standard_normal((9, 24))")
	got := report(t, exitOK, "", "kronecker", in, "--shape", "2x3x4", "--out", out)
	numpy(t, `
x, r = np.load(sys.argv[1]), np.load(sys.argv[2])
c, d = np.kron(np.kron(r["cov_1"], r["cov_2"]), r["cov_3"]), x - r["mean"].ravel()
want = -(x.size * np.log(2 * np.pi) + len(x) * np.linalg.slogdet(c)[1] + (d.T * np.linalg.solve(c, d.T)).sum()) / 2
assert abs(want - float(sys.argv[3])) < 1e-8 * x.size`, in, out, fmt.Sprint(*got.LogLikelihood))
}

func TestBadTensorsAndSpectraAreRefused(t *testing.T) {
	const matrices, tensor = "[[[1,2],[3,4]],[[0,1],[1,1]]]", "[[[[1,0],[0,0]],[[0,0],[0,1]]]]"
	assertRefused(t, "fpi does not apply to tensors", tensor, "solve", "-", "--method", "fpi")
	assertRefused(t, "--precise", tensor, "solve", "-", "--precise")
	assertRefused(t, "complex", `[[[["1+2j",0]]]]`, "solve", "-")
	assertRefused(t, "need real input", `[[["1+2j"]]]`, "solve", "-", "--spectra", "1;1")
	assertRefused(t, "1 spectra for 2 axes", matrices, "solve", "-", "--spectra", "1,2")
	assertRefused(t, "spectrum 2 has 3 entries", matrices, "solve", "-", "--spectra", "1,2;1,2,3")
	assertRefused(t, "entry 2 of spectrum 1 is 0", matrices, "solve", "-", "--spectra", "1,0;1,2")
	assertRefused(t, `entry 1 of list 2 is "x"`, matrices, "solve", "-", "--spectra", "1,2;x,2")
	assertRefused(t, "--shape is 2x4, but the samples are 2x2x2", tensor, "kronecker", "-", "--shape", "2x4")
	assert.Nil(t, report(t, exitOK, matrices, "solve", "-", "--spectra", "2,1;1,1").LogCapacity)
}

package main

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
)

// complexPrelude gives a script draws, a conjugate transpose and a comparison, in the test's folder.
const complexPrelude = `
import json, os
os.chdir(sys.argv[1])
rng = np.random.default_rng(1)
draw = lambda *shape: rng.normal(size=shape) + 1j * rng.normal(size=shape)
H = lambda a: a.conj().swapaxes(-1, -2)
inv, eye = np.linalg.inv, np.eye
def close(a, b): np.testing.assert_allclose(a, b, rtol=0, atol=1e-6)
`

// scratch returns a path in a fresh folder for each name, and runs NumPy there.
func scratch(t *testing.T) (at func(string) string, python func(string)) {
	t.Helper()
	folder := t.TempDir()
	inFolder := func(name string) string { return filepath.Join(folder, name) }
	return inFolder, func(script string) { numpy(t, complexPrelude+script, folder) }
}

func TestComplexStacks(t *testing.T) {
	at, python := scratch(t)
	python(`
a = draw(9, 3, 4)
np.save("a.npy", np.asfortranarray(a))
np.savetxt("a.txt", a.reshape(9, 12))
a[:, :2, :2] = 0
np.savez_compressed("none.npz", *(draw(3, 3) @ a @ draw(4, 4)))`)
	report(t, exitOK, "", "solve", at("a.npy"), "--out", at("r.json"))
	report(t, exitOK, "", "kronecker", at("a.npy"), "--out", at("k.npz"))
	report(t, exitOK, "", "kronecker", at("a.txt"), "--shape", "3x4", "--out", at("k.csv"))
	report(t, exitNotScalable, "", "solve", at("none.npz"), "--out", at("w1.npz"))
	report(t, exitNotScalable, "", "kronecker", at("none.npz"), "--out", at("w2.npz"))
	python(`
a, r = np.load("a.npy"), {name: np.vectorize(complex)(v) for name, v in json.load(open("r.json")).items()}
b = r["L"] @ a @ H(r["R"])
close(b, r["scaled"]); close((b @ H(b)).sum(0), eye(3) / 3); close((H(b) @ b).sum(0), eye(4) / 4)
k = np.load("k.npz")
z, u, v = a - k["mean"], k["row_cov"], k["col_cov"]
close(k["mean"], a.mean(0)); close((z @ inv(v) @ H(z)).sum(0) / 36, u); close((H(z) @ inv(u) @ z).sum(0) / 27, v)
close(np.loadtxt("k.csv", complex, delimiter=",", skiprows=1), np.block([[u, np.zeros((3, 4))], [np.zeros((4, 3)), v]]))
for w in map(np.load, ["w1.npz", "w2.npz"]):
    close(H(w["V"]) @ np.array(list(np.load("none.npz").values())) @ w["U"], 0)`)
}

func TestComplexTables(t *testing.T) {
	at, python := scratch(t)
	python(`np.savetxt("x.csv", draw(20, 3), delimiter=",", header="a,b,c")`)
	report(t, exitOK, "", "frame", at("x.csv"), "--out", at("f.npz"))
	report(t, exitOK, "", "tyler", at("x.csv"), "--out", at("t.npz"))
	report(t, exitOK, "", "tyler", at("x.csv"), "--labels", "--out", at("t.csv"))
	assert.Regexp(t, `^"","a","b","c"\n"a",[\d.]+[-+]0j,`, readFile(t, at("t.csv")))
	python(`
x, f, t = np.loadtxt("x.csv", complex, delimiter=","), np.load("f.npz"), np.load("t.npz")
y = f["alpha"][:, None] * x @ f["P"].T
close(y, f["vectors"]); close(H(y) @ y, eye(3)); close((abs(y) ** 2).sum(1), 3 / 20)
z = x - t["center"]
squares = (z.conj() @ inv(t["shape"]) * z).sum(1)
close(3 / 20 * (z.T / squares) @ z.conj(), t["shape"])`)
	assertRefused(t, `line 2, column 2: "3+4i" is complex`, "1,2\n5,3+4i\n", "balance", "-")
}

func TestPreciseWritesTheLowParts(t *testing.T) {
	at, python := scratch(t)
	python(`
skew = np.array([[1, 1, 1], [1, 1 + 1e-9, 1], [1, 2, 3]])
np.save("complex.npy", skew @ draw(5, 3, 3))
np.save("real.npy", skew @ draw(5, 3, 3).real)
np.save("table.npy", draw(9, 3).real @ skew)`)
	assert.Contains(t, report(t, exitNotSolved, "", "frame", at("table.npy"), "--tol", "1e-14").Message, "--precise")
	report(t, exitOK, "", "frame", at("table.npy"), "--precise", "--tol", "1e-14", "--out", at("frame.npz"))
	python(`assert abs(np.load("frame.npz")["P_low"]).max() > 0`)
	for _, name := range []string{"real", "complex"} {
		report(t, exitOK, "", "solve", at(name+".npy"), "--precise", "--tol", "1e-14", "--out", at(name+".npz"))
	}
	python(`
for r in map(np.load, ["real.npz", "complex.npz"]):
    for name in "LR":
        assert r[name + "_low"].dtype == r[name].dtype
        assert 0 < abs(r[name + "_low"]).max() < 1e-15 * abs(r[name]).max()`)
}

func TestFilter(t *testing.T) {
	at, python := scratch(t)
	python(`
g, p = draw(6, 4), np.kron(draw(2, 1), draw(3, 1))
np.save("complex.npy", g @ H(g)); np.save("real.npy", g.real @ g.real.T); np.save("product.npy", p @ H(p))`)
	for name, code := range map[string]int{"real": exitOK, "complex": exitOK, "product": exitNotScalable} {
		report(t, code, "", "filter", at(name+".npy"), "--dims", "2x3", "--out", at(name+".npz"))
	}
	report(t, exitOK, "", "filter", at("complex.npy"), "--dims", "2x3", "--out", at("state.csv"))
	python(`
for name in ["real", "complex"]:
    rho, r = np.load(name + ".npy"), np.load(name + ".npz")
    f, s = np.kron(r["L"], r["R"]), r["state"].reshape(2, 3, 2, 3)
    assert s.dtype == rho.dtype
    close(f @ rho @ H(f), r["state"]); close(np.einsum("abcb", s), eye(2) / 2); close(np.einsum("abad", s), eye(3) / 3)
assert (np.loadtxt("state.csv", complex, delimiter=",") == r["state"]).all()
w = np.load("product.npz")
close(np.load("product.npy") @ np.kron(w["V"], w["U"].conj()), 0)`)
	assertRefused(t, "missing --dims", "1", "filter", "-")
	assertRefused(t, "Hermitian", "1,1j\n1j,1", "filter", "-", "--dims", "1x2")
	assertRefused(t, "the value is missing (\"NA\")\n", "1,0\nNA,1", "filter", "-", "--dims", "1x2")
}

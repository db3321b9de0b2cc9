package main

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// The checks below start from the returned covariances, whose own rounding is ε·κ
// once rows and columns have unit variance.
const numpyHelpers = `
def error(covariance, image):
    c = np.linalg.inv(np.linalg.cholesky(covariance))
    d = np.sqrt(np.diag(covariance))
    rounding = 30 * len(d) * 2.0**-52 * np.linalg.cond(covariance / np.outer(d, d))
    return abs(c @ image @ c.T - np.eye(len(d))).max() - rounding
`

func TestTylerOnPublicTables(t *testing.T) {
	for file, columns := range map[string][2]string{
		"wdbc.txt": {"3-32", "2"}, "longley.csv": {"2-8", "1"}, "macrodata.csv": {"3-14", "2"},
	} {
		for _, center := range []string{"mean", "none", "joint"} {
			path := publicData(t, "tables/"+file)
			out := filepath.Join(t.TempDir(), "r.npz")
			report(t, exitOK, "", "tyler", path, "--columns", columns[0],
				"--center", center, "--tol", "1e-10", "--out", out)
			numpy(t, numpyHelpers+`
rows = [line.replace(",", " ").split()[int(sys.argv[3]):] for line in list(open(sys.argv[1]))[1:]]
r = np.load(sys.argv[2])
x, shape = np.array(rows, float) - r["center"], r["shape"]
k, n = x.shape
u = np.linalg.solve(np.linalg.cholesky(shape), x.T).T
d = np.linalg.norm(u, axis=1)
assert error(shape, n / k * (x.T / d**2) @ x) < 1e-10
assert np.isclose(np.trace(shape), n) and np.allclose(d, r["distances"])
assert np.allclose(r["weights"], d**-2 / np.mean(d**-2))
assert sys.argv[4] != "joint" or np.linalg.norm(np.mean(u.T / d, axis=1)) < 2e-10
`, path, out, columns[1], center)
		}
	}
	summary := invoke("", "tyler", publicData(t, "tables/wdbc.txt"), "--columns", "3-32").out
	for _, part := range []string{"569 rows, 30 columns", "the mean", "trace 30", "rows 213"} {
		assert.Contains(t, summary, part)
	}
}

func TestKroneckerOnPublicSamples(t *testing.T) {
	landsat := publicData(t, "samples/landsat.npy")
	digits := publicData(t, "samples/optdigits.tes")
	out := filepath.Join(t.TempDir(), "r.npz")
	report(t, exitOK, "", "kronecker", landsat, "--tol", "1e-10", "--out", out)
	numpy(t, numpyHelpers+`
r = np.load(sys.argv[2])
z, u, v = np.load(sys.argv[1]) - r["mean"], r["row_cov"], r["col_cov"]
k, m, n = z.shape
assert abs(z.mean(axis=0)).max() < 255 * k * 2.0**-52 and np.isclose(np.trace(v), n)
assert error(u, np.einsum("iab,bc,idc->ad", z, np.linalg.inv(v), z) / (k * n)) < 1e-10
assert error(v, np.einsum("iab,ac,icd->bd", z, np.linalg.inv(u), z) / (k * m)) < 1e-10
`, landsat, out)

	report(t, exitOK, "", "kronecker", digits, "--columns", "1-64", "--shape", "8x8", "--tol", "1e-10")
	zeros := strings.Join(regexp.MustCompile(`(?m)^.*,0\r?\n`).FindAllString(readFile(t, digits), -1), "")
	got := report(t, exitNotScalable, zeros, "kronecker", "-", "--columns", "1-64", "--shape", "8x8")
	assert.Contains(t, got.Message, "(blank) in columns 1 and 8")
	assertRefused(t, "does not fit the 65 columns", "", "kronecker", digits, "--shape", "8x8")
}

func TestBalanceOnPublicMatrices(t *testing.T) {
	path := func(name string) string { return publicData(t, "mtx/"+name+".mtx") }
	for _, name := range []string{"cage5", "bcspwr03"} {
		assert.Empty(t, report(t, exitOK, "", "balance", path(name)).Warnings)
	}
	assert.Contains(t, report(t, exitOK, "", "balance", path("gent113")).Warnings[0],
		"limit, in which 111 entries vanish")
	assert.Contains(t, report(t, exitNotScalable, "", "balance", path("karate")).Message,
		"must sum to 13 where there is room for 6")
	for _, name := range []string{"GD97_b", "Ragusa16", "zenios"} {
		assert.Contains(t, report(t, exitNotScalable, "", "balance", path(name)).Message, " zero")
	}
	assertRefused(t, "no negative entries", "", "balance", path("west0479"))
	absolute := strings.ReplaceAll(readFile(t, path("west0479")), " -", " ")
	assert.Contains(t, report(t, exitOK, absolute, "balance", "-").Warnings[0], "limit")
}

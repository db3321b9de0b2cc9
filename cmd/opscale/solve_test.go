package main

import (
	"context"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/scaling"
)

const smallStack = "[[[1,2],[3,4]], [[0,1],[1,5]], [[2,0],[1,-1]]]"

var methodNames = []string{
	"auto", "fpi", "osi", "fpi-cholesky-sor", "osi-cholesky-sor", "fpi-geodesic-sor", "osi-geodesic-sor",
}

func TestNumPyConfirmsEveryMethodOnLandsat(t *testing.T) {
	files := []string{publicData(t, "samples/landsat.npy")}
	for _, method := range methodNames {
		out := filepath.Join(t.TempDir(), "r.npz")
		got := report(t, exitOK, "", "solve", files[0], "--method", method, "--out", out)
		assert.Equal(t, method, got.Method)
		files = append(files, out)
	}
	numpy(t, `
a = np.load(sys.argv[1]).astype(float)
for name in sys.argv[2:]:
    r = np.load(name)
    b = r["L"] @ a @ r["R"].T
    left, right = np.einsum("iab,icb->ac", b, b), np.einsum("iab,iac->bc", b, b)
    assert np.hypot(np.linalg.norm(left - np.eye(9) / 9), np.linalg.norm(right - np.eye(4) / 4)) <= 1e-8
    assert np.all(abs(b - r["scaled"]) <= 26 * 2.0**-52 * (abs(r["L"]) @ a @ abs(r["R"]).T))
`, files...)
}

func TestExampleFeedsSolveInEveryFormat(t *testing.T) {
	want := report(t, exitOK, invoke("", "example", "hilbert").out, "solve", "-")
	for _, name := range []string{"a.npy", "a.npz", "a.json"} {
		path := filepath.Join(t.TempDir(), name)
		require.Equal(t, exitOK, invoke("", "example", "--out", path, "hilbert").code)
		assert.Equal(t, want.Residual, report(t, exitOK, "", "solve", path).Residual)
	}
}

func TestSummaryAndJSON(t *testing.T) {
	summary := invoke(smallStack, "solve", "-")
	assert.Contains(t, summary.out, "3 matrices of 2 x 2")
	assert.Contains(t, summary.out, "converged")
	assert.Empty(t, summary.errOut)

	raw := invoke(smallStack, "solve", "--json", "-").out
	for _, field := range []string{
		`"status":"converged"`,
		`"method":"auto"`,
		`"iterations":`,
		`"passes":`,
		`"residual":`,
		`"omega":`,
		`"seconds":`,
		`"warnings":[]`,
	} {
		assert.Contains(t, raw, field)
	}
	assert.NotContains(t, raw, "message")
}

func TestUnsolvedRunsStillWriteTheirIterate(t *testing.T) {
	out := filepath.Join(t.TempDir(), "r.json")
	got := report(t, exitNotSolved, smallStack, "solve", "-",
		"--method", "osi", "--tol", "0", "--max-iter", "70", "--omega", "1.5", "--out", out)
	assert.Equal(t, "iteration_limit", got.Status)
	assert.Equal(t, 70, got.Iterations)
	assert.Contains(t, got.Warnings[0], "omega is ignored")
	assert.Contains(t, readFile(t, out), `"scaled"`)

	got = report(t, exitNotSolved, "[[[1,1],[0,0]]]", "solve", "-", "--method", "osi")
	assert.Equal(t, "breakdown", got.Status)
	assert.Contains(t, got.Message, "left Gram matrix")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	out = filepath.Join(t.TempDir(), "r.json")
	assert.Equal(t, exitCanceled, invokeWithin(ctx, smallStack, "solve", "-", "--out", out).code)
	assert.Contains(t, readFile(t, out), `"L"`)
}

func TestBadInputNamesFilePlaceAndCause(t *testing.T) {
	for message, stdin := range map[string]string{
		"standard input: matrix 2, entry (1, 2) is NaN": "[[[1,2]],[[3,NaN]]]",
		"unequal shapes: matrix 2":                      "[[[1,2]],[[3,4],[5,6]]]",
		"there are no matrices":                         "[]",
		"the file is empty":                             "",
		"truncated":                                     smallStack[:20],
		"holds a 2 x 2 array":                           "[[1,2],[3,4]]",
	} {
		assertRefused(t, message, stdin, "solve", "-")
	}
	assertRefused(t, `absent\n.npy: `, "", "solve", "absent\n.npy")
}

func TestBadArguments(t *testing.T) {
	for args, message := range map[string]string{
		"solve - --omega 2":     `"2" for flag --omega: it must be inside the interval (0, 2)`,
		"solve - --omega 0":     "(0, 2)",
		"solve - --tol nan":     "--tol",
		"solve - --max-iter 0":  "1 or more",
		"solve - --method fast": "osi-cholesky-sor",
		"solve - --factor qr":   "cholesky, sqrt",
		"solve - --bogus":       "not defined: --bogus",
		"solve - --out r.txt":   "must end in",
		"solve":                 "missing FILE",
		"solve a b":             `unexpected argument "b"`,
		"scale":                 "unknown command",
		"example other":         "hilbert, frame or extreme",
		"example frame --k 3":   "at least --n",
		"example frame --k 1e6": "the limit is",
	} {
		assertRefused(t, message, smallStack, strings.Fields(args)...)
	}
}

func TestHelpCoversEveryCommand(t *testing.T) {
	overview := invoke("", "--help")
	require.Equal(t, exitOK, overview.code)
	for _, cmd := range commands() {
		assert.Contains(t, overview.out, "opscale "+cmd.name)
		help := invoke("", cmd.name, "--help")
		assert.Equal(t, exitOK, help.code)
		assert.Contains(t, help.out, cmd.details)
	}
}

func TestProgressShowsOnlyOnATerminalAndErasesItself(t *testing.T) {
	assert.Nil(t, newProgressLine(&console{}).callback())
	var screen strings.Builder
	line := newProgressLine(&console{errOut: &screen, isTerminal: true})
	line.due = time.Time{}
	line.callback()(scaling.Sample{Iteration: 12, Running: 3e-4})
	shown := screen.String()
	assert.Contains(t, shown, "iteration 12")
	line.erase()
	assert.Equal(t, shown+"\r"+strings.Repeat(" ", len(shown)-1)+"\r", screen.String())
}

func TestHistoryAndPlot(t *testing.T) {
	history := filepath.Join(t.TempDir(), "h.csv")
	plot := filepath.Join(t.TempDir(), "p.svg")
	got := report(t, exitOK, smallStack, "solve", "-", "--history", history, "--plot", plot)
	assert.Equal(t, got.Iterations+2, strings.Count(readFile(t, history), "\n"),
		"a header, the start, and each iteration")
	assert.Contains(t, readFile(t, plot), "<polyline")
}

func TestReproduceWritesItsFiles(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs all three experiments")
	}
	folder := filepath.Join(t.TempDir(), "new")
	got := invoke("", "reproduce", "--runs", "1", "--out", folder)
	require.Equal(t, exitOK, got.code, got.errOut)
	assert.Equal(t, 3, strings.Count(got.out, "osi-geodesic-sor"))
	for pattern, count := range map[string]int{"*.svg": 6, "*.csv": 3} {
		files, err := filepath.Glob(filepath.Join(folder, pattern))
		require.NoError(t, err)
		assert.Len(t, files, count)
	}
}

func TestNumPyConfirmsAWitness(t *testing.T) {
	input := filepath.Join(t.TempDir(), "a.npy")
	out := filepath.Join(t.TempDir(), "r.npz")
	numpy(t, `np.save(sys.argv[1], np.random.default_rng(0).standard_normal((2, 5, 7)))`, input)
	got := report(t, exitNotScalable, "", "solve", input, "--out", out)
	assert.Equal(t, "not_scalable", got.Status)
	assert.Contains(t, got.Message, "subspace")
	numpy(t, `
a, r = np.load(sys.argv[1]), np.load(sys.argv[2])
u, v = r["U"], r["V"]
bound = 30 * 12 * 2.0**-52
assert u.shape[1] / 7 + v.shape[1] / 5 > 1
assert all(np.linalg.norm(q.T @ q - np.eye(q.shape[1])) < bound for q in (u, v))
assert np.linalg.norm(v.T @ a @ u) < bound * np.linalg.norm(a)
`, input, out)
}

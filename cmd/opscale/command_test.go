package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/cmd/opscale/internal/memory"
)

func flagsOf(cmd command) *flag.FlagSet {
	flags := flag.NewFlagSet(cmd.name, flag.ContinueOnError)
	cmd.setup(flags)
	return flags
}

func TestEveryCommandMeetsTheMemoryCheckBeforeItDoesAnything(t *testing.T) {
	const table = "2,1\n1,3\n"
	uses := map[string]struct{ stdin, args string }{
		"solve":         {smallStack, "-"},
		"frame":         {table, "-"},
		"tyler":         {table, "-"},
		"kronecker":     {smallStack, "-"},
		"filter":        {table, "- --dims 1x2"},
		"balance":       {table, "-"},
		"rake":          {"a\nx\n", "- --margin " + fileOf(t, "a,n\nx,1\n")},
		"brascamp-lieb": {`{"maps": [[1]], "exponents": [1]}`, "-"},
		"example":       {"", "hilbert"},
		"reproduce":     {},
	}
	for _, cmd := range commands() {
		use, isListed := uses[cmd.name]
		args := strings.Fields(use.args)
		folder := t.TempDir()
		if cmd.name == "version" { // it alone holds no data
			cmd.memory.Fixed = 1
		} else {
			require.True(t, isListed, "add a use of %s", cmd.name)
			args = append(args, "--out", filepath.Join(folder, "r.npz"))
		}
		// The command's own footprint and size decide: if either is empty, so is their product.
		const magnified = 1e12
		cmd.memory.Fixed *= magnified
		cmd.memory.Number *= magnified
		var out strings.Builder
		c := &console{in: strings.NewReader(use.stdin), out: &out, errOut: &out}
		c.budget.Cap = memory.Cap{Source: "the cap", Room: 1e11}
		c.interruptible = func() (context.Context, context.CancelFunc) { return context.WithTimeout(t.Context(), 0) }

		code, err := c.execute(cmd, args)
		assert.Equal(t, exitBadInput, code, cmd.name)
		require.ErrorContains(t, err, cmd.name+" needs about")
		assert.Empty(t, out.String(), cmd.name)
		written, err := os.ReadDir(folder)
		require.NoError(t, err)
		assert.Empty(t, written, cmd.name)
	}
}

func TestTheManualStatesEachFootprintAndFlag(t *testing.T) {
	limits := readFile(t, "../../docs/limits.md")
	manual := readFile(t, "../../docs/command-line.md")
	for _, cmd := range commands() {
		if f := cmd.memory; f.Number > 0 {
			assert.Regexp(t, fmt.Sprintf("\\| `%s`[^|]*\\| %g[^|]*\\| %g \\|", cmd.name, f.Number, f.Row), limits)
		}
		flagsOf(cmd).VisitAll(func(f *flag.Flag) { assert.Regexp(t, "`--"+f.Name+"[` ]", manual) })
	}
}

func TestFlagsAreTakenInEachUsualForm(t *testing.T) {
	for args, want := range map[string]string{
		"a --n 2 --json":        "a 2 true",
		"-n=2 -json=false a":    "a 2 false",
		"--json - --n -3":       "- -3 true",
		"-- --json --n 1":       "--json 1 false",
		"a --":                  "a  false",
		"a --n":                 "flag needs an argument: --n",
		"a --json=perhaps":      `invalid value "perhaps" for flag --json: it must be true or false`,
		"a -bogus=1":            "flag provided but not defined: --bogus",
		"a --n 2 -h":            flag.ErrHelp.Error(),
		"a --count flag:-count": `invalid value "flag:-count" for flag --count: it must be a whole number, 0 or more`,
	} {
		flags := flag.NewFlagSet("", flag.ContinueOnError)
		n, asJSON := flags.String("n", "", ""), flags.Bool("json", false, "")
		countFlag(flags, new(int), "count", 0, "")
		operand, err := parseArguments(flags, strings.Fields(args), "FILE")
		got := fmt.Sprintf("%s %s %v", operand, *n, *asJSON)
		if err != nil {
			got = err.Error()
		}
		assert.Equal(t, want, got, args)
	}
}

func TestEveryListOfNumbersTakesFractions(t *testing.T) {
	fitted := balancedTable(t, "1,1\n1,1\n", "-", "--row-sums", "1/3, 2/3", "--col-sums", "1/4,0.75")
	assert.InDeltaSlice(t, []float64{1. / 12, 3. / 12, 2. / 12, 6. / 12}, fitted.Values, 1e-8)
	report(t, exitOK, smallStack, "solve", "-", "--spectra", "1/3,2/3;1/2,1/2")
	report(t, exitOK, `{"maps": [[1], [1]], "exponents": ["1/3", "2/3"]}`, "brascamp-lieb", "-")

	fitted = balancedTable(t, "g,a,b,2020/21\nx,1,1,4\ny,1,1,6\n", "-", "--row-sums", "2020/21")
	assert.InDeltaSlice(t, []float64{2, 2, 3, 3}, fitted.Values, 1e-7, "a lone quotient is a name")
}

func TestOutliersKeepTheFilesRowNumbersWhenRowsAreDropped(t *testing.T) {
	got := invoke("1,2\n9,-7\n3,NA\n0,1\n2,2\n-40,50\n1,5\n", "tyler", "-", "--missing", "drop")
	assert.Regexp(t, `outlying +rows 6 \([\d.]+\)(, [12457] \([\d.]+\)){4}, in`, got.out)
}

func TestJSONSaysHowTheFileWasRead(t *testing.T) {
	const table = "region,young,old\nNorth,10,20\nSouth,30,40\n"
	args := []string{"balance", "-", "--row-sums", fileOf(t, "region,n\nSouth,9\nNorth,1\n")}
	reading := report(t, exitOK, table, args...).Reading
	summary := invoke(table, args...).out
	assert.True(t, slices.ContainsFunc(reading, func(r remark) bool { return r.Topic == "header" }), reading)
	assert.Equal(t, "targets", reading[len(reading)-1].Topic)
	for _, r := range reading {
		assert.Contains(t, summary, fmt.Sprintf("%-12s%s\n", r.Topic, r.Text))
	}
	assert.Contains(t, invoke(smallStack, "solve", "-", "--json").out, `"reading":[]`)
}

func TestADatumIsMeasuredAsItIsParsed(t *testing.T) {
	d, err := parseDatum([]byte(`{"maps": [ [ [1, 2,3] , [4,"5/2",6] ], [7,8,9] ], "exponents": ["a\",]", [1,2]]}`))
	require.NoError(t, err)
	assert.Equal(t, []int{3, 3}, d.size().Shape)
	assert.Equal(t, 2, countItems(d.Exponents))
}

package main

import (
	"flag"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/internal/advice"
)

func TestEveryOptionOfTheReaderHasAFlag(t *testing.T) {
	setByTheCommand := []string{"Expect", "Complex", "KnownLabels"}
	for _, field := range reflect.VisibleFields(reflect.TypeFor[matio.Options]()) {
		switch {
		case !field.IsExported() || slices.Contains(setByTheCommand, field.Name):
		case field.Type.Kind() == reflect.Array:
			assert.Contains(t, spellings, field.Name+"[0]")
			assert.Contains(t, spellings, field.Name+"[1]")
		default:
			assert.Contains(t, spellings, field.Name)
		}
	}
}

func TestEachSpellingIsAFlagThatTakesItsWords(t *testing.T) {
	for option, s := range spellings {
		var found *flag.Flag
		for _, cmd := range commands() {
			if found == nil {
				found = flagsOf(cmd).Lookup(s.flag)
			}
		}
		require.NotNil(t, found, option)
		for _, word := range s.words {
			require.NoError(t, found.Value.Set(word), option)
		}
	}
	for want, remedy := range map[string]advice.Remedy{
		"--delimiter tab":      {Option: "Delimiter", Value: "\t"},
		"--missing drop":       {Option: "DropMissing"},
		"--columns 2-5":        {Option: "Columns", Value: "2-5"},
		`--row-sums "row sum"`: {Option: "Margins[0]", Value: "row sum"},
	} {
		assert.Equal(t, want, asFlag(remedy))
	}
}

func TestTheSolversAdviceNamesFlagsInTheSummaryAndInJSON(t *testing.T) {
	dragged := strings.Repeat("1,2\n2,1\n3,5\n4,3\n0,0\n", 8) + "1e4,1\n"
	for _, c := range []struct{ args, stdin, want string }{
		{"balance --row-sums 1,2 --col-sums 3,4", "1,2\n3,4\n", "must be equal; --rescale scales"},
		{"balance", "1,2\n0,0\n", "; --skip-empty leaves out empty rows and columns, and --cost takes C"},
		{"tyler", dragged, "; --center joint resists them"},
		{"solve --tol 1e-14", invoke("", "example", "hilbert").out, "; --precise reaches the tolerance"},
		{"solve --precise", "[[[[1]]]]", "; --precise applies only to"},
	} {
		for _, form := range []string{"--json=false", "--json"} {
			got := invoke(c.stdin, append(strings.Fields(c.args), "-", form)...)
			assert.Contains(t, got.out+got.errOut, c.want)
			assert.NotContains(t, got.out+got.errOut, "Options.")
		}
	}
}

func TestADelimiterIsAWordOrItsCharacter(t *testing.T) {
	for text, want := range map[string]byte{
		"auto": 0, "comma": ',', ";": ';', "tab": '\t', `\t`: '\t', "bar": '|', " ": ' ',
	} {
		got, err := parseDelimiter(text)
		require.NoError(t, err)
		assert.Equal(t, want, got, text)
	}
	assertRefused(t, "must be comma, semicolon", "", "tyler", "-", "--delimiter", "colon")
}

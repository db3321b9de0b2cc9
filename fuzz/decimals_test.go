package fuzz_test

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/dense/matio"
)

// requireParseFloat reads a word of digits, signs, points and exponents in the middle and at the end of a row.
// The table must give ParseFloat's bits, or be refused as ParseFloat refuses the word.
func requireParseFloat(t require.TestingT, word, delimiter string) {
	file := "sep=" + delimiter + "\n" + strings.Join([]string{"0.5", "0.5", "0.5\n0.5", word, word}, delimiter)
	options := matio.Options{Header: matio.NoHeader, Columns: "1-3", Decimal: '.'}
	data, err := matio.Read(strings.NewReader(strings.TrimPrefix(file, "sep= \n")), options)
	want, refusal := strconv.ParseFloat(word, 64)
	if refusal != nil {
		require.Error(t, err, word)
		return
	}
	require.NoError(t, err, word)
	require.Len(t, data.Values, 6, word)
	for _, got := range data.Values[4:] {
		require.Equal(t, math.Float64bits(want), math.Float64bits(got), "%s was read as %v", word, got)
	}
}

func TestATablesNumbersAreThoseOfParseFloat(t *testing.T) {
	check(t, func(t *rapid.T) {
		rng := drawRand(t)
		delimiter := rapid.SampledFrom([]string{",", ";", "\t", " ", "|"}).Draw(t, "delimiter")
		pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
		for range 10 {
			near := []uint64{rng.Uint64() >> rng.IntN(64), 1<<53 - 4 + rng.Uint64N(9)}
			digits := pick("", "", "0", "0000000")
			digits += strconv.FormatUint(near[rng.IntN(4)/3], 10)
			digits += pick("", "", "0", "00001")
			point := rng.IntN(len(digits) + 1)
			exponent := pick("e", "E") + pick("", "+", "-") + pick("", "0") + strconv.Itoa(rng.IntN(40))
			word := pick("", "-", "+") + digits[:point] + pick(".", ".", "") + digits[point:] + pick("", exponent)
			requireParseFloat(t, word, delimiter)
		}
	})
}

func FuzzDecimal(f *testing.F) {
	for _, seed := range []string{
		"-0", "-0.0e5", "+.5", "5.", "0.12345678", "0.1234567890123456",
		"3e22", "3e23", "3e-22", "3e-23", "1e400", "1e-400",
		"9007199254740992e1", "9007199254740993e1",
		"18446744073709551617", "0.18446744073709551617", "1e18446744073709551617",
		".", "-", "+-1", "-.e1", "e5", "1e", "1e+", "1.2.3", "1e1.5", "1-2",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, word string) {
		if strings.Trim(word, "0123456789+-.eE") == "" {
			requireParseFloat(t, word, ",")
		}
	})
}

package fuzz_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense/matio"
)

// FuzzSniffing reads any text as each kind of table, under any options. The result is whole, or the error is typed.
func FuzzSniffing(f *testing.F) {
	for i, text := range []string{
		"g,x,y,Total\nA,1,2,3\nB,3,4,7\nTotal,4,6,\n", "o,d,v,note\nA,x,1,ok\nA,Sum,1,ok\nB,y,Inf,\n",
		"\"a\" \"b\"\n\"1\" 1,5 NA\n\"2\" 2 3\n", "Title\nsize;n\n1;2\n3+;4\n", "a\tb\tc\tn\nx\tu\tp\t1\ny\tv\tq\t2\n",
		"# x y\n1j 2\n\"\"\n", "|x|y|\n|---|---|\n|1|2|\n", "[[1,1,5],[2,1,null]]",
		"%%MatrixMarket matrix coordinate real general\n2 3 2\n1 1 0\n2 3 5\n",
	} {
		f.Add(text, uint16(0))
		f.Add(text, uint16(i*7919))
	}
	f.Fuzz(func(t *testing.T, text string, choices uint16) {
		for _, kind := range []matio.Kind{matio.Samples, matio.CrossTable, matio.Targets, matio.Block, matio.Records} {
			options := chosenOptions(int(choices))
			options.Expect = kind
			data, err := matio.Read(strings.NewReader(text), options)
			if err != nil {
				require.ErrorAs(t, err, new(*matio.Error))
				continue
			}
			require.Len(t, data.Doubts, len(data.Warnings))
			if kind == matio.Records {
				requireWholeRecords(t, data)
			} else if len(data.Shape) == 2 {
				requireWholeMatrix(t, data)
			}
		}
	})
}

// chosenOptions takes each option from one digit of a number in a mixed base.
func chosenOptions(choices int) matio.Options {
	choose := func(count int) int {
		choice := choices % count
		choices /= count
		return choice
	}
	return matio.Options{
		MaxElements: 10_000,
		Header:      matio.Header(choose(3)),
		Layout:      matio.Layout(choose(3)),
		Totals:      matio.Totals(choose(3)),
		Columns:     []string{"", "2", "3,1,2"}[choose(3)],
		RowLabels:   []string{"", "none", "1"}[choose(3)],
		Delimiter:   "\x00, "[choose(3)],
		Margins:     [][2]string{{}, {"Total", "Total"}}[choose(2)],
		KnownLabels: []*[2][]string{nil, {{"1", "2"}, {"1", "2"}}}[choose(2)],
		DropMissing: choose(2) == 1,
		Symmetric:   choose(2) == 1,
		Infinite:    choose(2) == 1,
		Complex:     choose(2) == 1,
	}
}

func requireWholeMatrix(t *testing.T, data matio.Data) {
	for axis, length := range data.Shape {
		require.Contains(t, []int{0, length}, len(data.Labels[axis]))
		require.Contains(t, []int{0, length}, len(data.Margins[axis]))
	}
	if data.Sparse != nil {
		require.NoError(t, data.Sparse.Validate())
		require.Equal(t, []int{data.Sparse.Rows, data.Sparse.Cols}, data.Shape)
		return
	}
	require.False(t, data.IsList)
	require.Len(t, data.Values, data.Shape[0]*data.Shape[1])
	isText := len(data.Notes) > 0 && data.Notes[0][0] == "delimiter"
	for _, v := range data.Values {
		require.False(t, isText && math.IsNaN(v))
	}
}

func requireWholeRecords(t *testing.T, data matio.Data) {
	require.Len(t, data.Columns, data.Shape[1])
	require.Len(t, data.Names, data.Shape[1])
	require.Len(t, data.Lines, data.Shape[0])
	require.IsIncreasing(t, data.Lines)
	for j, column := range data.Columns {
		require.Len(t, column.Codes, data.Shape[0])
		numbers, err := data.Numbers(j)
		if err != nil {
			require.ErrorAs(t, err, new(*matio.Error))
		} else {
			require.Len(t, numbers, data.Shape[0])
		}
	}
}

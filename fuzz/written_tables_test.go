package fuzz_test

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
)

// isTheTable reports the same numbers under the same labels.
func (table crossTable) isTheTable(data matio.Data) bool {
	a, err := data.Matrix()
	want := dense.FromRows(table.cells)
	return err == nil && a.Rows == want.Rows && slices.Equal(a.Data, want.Data) &&
		slices.Equal(data.Labels[0], table.labels[0]) && slices.Equal(data.Labels[1], table.labels[1])
}

// hidesLabels reports labels that are numbers, and are written just as the values are.
func (h habits) hidesLabels(table crossTable) bool {
	isNumber := func(label string) bool { _, err := strconv.ParseFloat(label, 64); return err == nil }
	return h.Quoting != quoteText && (isNumber(table.labels[0][0]) || isNumber(table.labels[1][0]))
}

// options say all that the writer knew.
func (h habits) options() matio.Options {
	o := matio.Options{
		Expect:    matio.CrossTable,
		Header:    matio.HasHeader,
		Delimiter: h.Separator[0],
		Decimal:   h.Decimal[0],
	}
	if h.Title != "" {
		o.Skip = 1
	}
	switch {
	case !h.IsLong:
		o.Layout, o.RowLabels = matio.MatrixLayout, "1"
	case h.HasRowNumbers:
		o.Layout, o.Columns = matio.EntriesLayout, "2-4"
	default:
		o.Layout, o.Columns = matio.EntriesLayout, "1-3"
	}
	return o
}

func TestAWrittenTableComesBackOrTheDoubtIsNamed(t *testing.T) {
	outcomes := map[string]int{}
	check(t, func(t *rapid.T) {
		table, h := drawCrossTable(t), drawHabits(t)
		text := h.write(table)
		data, err := matio.Read(bytes.NewReader(h.encode(text)), matio.Options{Expect: matio.CrossTable})
		switch {
		case err != nil:
			require.ErrorAs(t, err, new(*matio.Error))
			outcomes["refused"]++
		case table.isTheTable(data):
			outcomes["right"]++
		default:
			// Such a file is also a plain table of numbers, which is how the releases read it.
			shown := fmt.Sprintf("%s\ngave %v %q, with %q", text, data.Shape, data.Labels, data.Warnings)
			require.True(t, h.hidesLabels(table), shown)
			hasRemedy := func(w matio.Warning) bool { return w.Remedies != nil }
			require.True(t, slices.ContainsFunc(data.Doubts, hasRemedy), shown)
			outcomes["doubted"]++
		}
	})
	t.Log(outcomes)
	unread := outcomes["refused"] + outcomes["doubted"]
	require.Greater(t, outcomes["right"], 2*unread, "refusing must not be the way out")
}

func TestTheOptionsReadEveryWrittenTable(t *testing.T) {
	check(t, func(t *rapid.T) {
		table, h := drawCrossTable(t), drawHabits(t)
		text := h.write(table)
		data, err := matio.Read(bytes.NewReader(h.encode(text)), h.options())
		require.NoError(t, err, text)
		require.True(t, table.isTheTable(data), "%s\ngave %v %q", text, data.Shape, data.Labels)
	})
}

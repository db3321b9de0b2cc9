package codec

import (
	"fmt"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// The members that pandas writes with to_json(orient="split").
const (
	pandasIndex   = "index"
	pandasColumns = "columns"
	pandasData    = "data"
)

const pandasAdvice = `pandas' records, columns, index and table forms are not read, but to_json(orient="split") is`

// isPandasSplit reports a DataFrame, with or without its index, or a Series.
func isPandasSplit(members []namedData) bool {
	axes := len(findMember(members, pandasData).Shape)
	return len(members) > 1 && (axes == 1 || axes == 2) && !slices.ContainsFunc(members, func(m namedData) bool {
		return m.name != pandasIndex && m.name != pandasColumns && m.name != pandasData
	})
}

func pandasSplit(members []namedData) (Array, error) {
	member := findMember(members, pandasData)
	if member.refusal != nil {
		return Array{}, member.refusal
	}
	data := member.Array
	for axis, name := range []string{pandasIndex, pandasColumns}[:len(data.Shape)] {
		labels := findMember(members, name)
		if labels.name == "" {
			continue
		}
		if labels.Shape[0] != data.Shape[axis] || len(labels.texts) < labels.Shape[0] {
			return Array{}, fmt.Errorf("%s does not have one label for each of the %d %ss of %s", lex.Quote(name), data.Shape[axis], axisNames[axis], lex.Quote(pandasData))
		}
		levels := len(labels.texts) / max(1, labels.Shape[0]) // a MultiIndex has several
		for parts := range slices.Chunk(labels.texts, max(1, levels)) {
			data.Labels[axis] = append(data.Labels[axis], strings.Join(parts, " "))
		}
	}
	data.IsFrame = true
	return data, nil
}

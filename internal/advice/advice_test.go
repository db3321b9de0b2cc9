package advice_test

import (
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/internal/advice"
)

func TestAnErrorGivesItsPlaceItsCauseAndItsRemediesInTheReadersWords(t *testing.T) {
	err := &advice.Error{Line: 3, Column: 2, Name: "age", Cause: io.EOF, Remedies: []advice.Remedy{
		{Option: "Header", Value: "NoHeader", Effect: "reads it"},
		{Option: "DropMissing", Effect: "skips it"},
	}}
	require.ErrorIs(t, err, io.EOF)
	assert.Equal(t,
		`line 3, column 2 ("age"): EOF; Options.Header = NoHeader reads it, and Options.DropMissing skips it`,
		err.Error())
	byOption := func(r advice.Remedy) string { return r.Option }
	assert.Equal(t, `line 3, column 2 ("age"): EOF; Header reads it, and DropMissing skips it`, err.Spell(byOption))
	assert.Equal(t, "EOF", (&advice.Error{Cause: io.EOF}).Error())
}

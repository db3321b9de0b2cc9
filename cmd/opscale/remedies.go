package main

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/internal/advice"
	"github.com/opscale/opscale/scaling"
)

// spelling is the command's name for one of the libraries' options.
type spelling struct {
	flag string
	// words has the flag's word for each value that it does not take as it is. A switch has the value "".
	words map[string]string
}

// spellings is keyed by a remedy's Option.
var spellings = map[string]spelling{
	// matio.Options
	"MaxElements": {flag: "max-size"},
	"Array":       {flag: "array"},
	"Columns":     {flag: "columns"},
	"Header":      {"header", map[string]string{"DetectHeader": "auto", "HasHeader": "yes", "NoHeader": "no"}},
	"Decimal":     {"decimal", map[string]string{".": "point", ",": "comma"}},
	"Delimiter": {"delimiter", map[string]string{
		",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "blank",
	}},
	"Skip":        {flag: "skip"},
	"RowLabels":   {flag: "row-labels"},
	"DropMissing": {"missing", map[string]string{"": "drop"}},
	"Infinite":    {flag: "cost"},
	"Layout":      {"layout", map[string]string{"MatrixLayout": "matrix", "EntriesLayout": "entries"}},
	"Symmetric":   {flag: "symmetric"},
	"Margins[0]":  {flag: "row-sums"},
	"Margins[1]":  {flag: "col-sums"},
	"Totals":      {"totals", map[string]string{"DetectTotals": "auto", "KeepTotals": "keep", "DropTotals": "drop"}},

	// the options of scaling and of the packages below it
	"MaxDim":         {flag: "max-dim"},
	"Precise":        {flag: "precise"},
	"Rescale":        {flag: "rescale"},
	"SkipEmpty":      {flag: "skip-empty"},
	"Regularization": {flag: "cost"},
	"Center":         {"center", map[string]string{"Joint": "joint"}},
}

// asFlag is the command's [advice.Speller].
func asFlag(r advice.Remedy) string {
	s, isKnown := spellings[r.Option]
	if !isKnown {
		return advice.InGo(r)
	}
	word, isRenamed := s.words[r.Value]
	if !isRenamed {
		word = r.Value
	}
	if strings.ContainsAny(word, " ;|&<>()*?'\"") {
		word = strconv.Quote(word)
	}
	return strings.TrimSpace("--" + s.flag + " " + word)
}

// withFlags makes an error that comes straight from a library name flags in place of options.
func withFlags(err error) error {
	if err == nil {
		return nil
	}
	refusal := adviceOf(err)
	if len(refusal.Remedies) == 0 {
		refusal.Remedies = standingRemedies(err)
	}
	var unknown *advice.UnknownMargin
	if errors.As(err, &unknown) {
		const format = "there is no file %s, and it is neither a list such as 30,70 nor a %s of this table"
		refusal.Cause = fmt.Errorf(format, unknown.Name, unknown.Line)
	}
	message := refusal.Spell(asFlag)
	if errors.Is(err, matio.ErrManyWays) {
		message += "; opscale rake fits a table of any number of ways"
	}
	return errors.New(message)
}

// adviceOf returns err in the form that has remedies.
// It does not look inside other errors, whose own text would be lost.
func adviceOf(err error) advice.Error {
	switch e := err.(type) { //nolint:errorlint // see above
	case *advice.Error:
		return *e
	case *scaling.Error:
		cause, isAdvised := e.Cause.(*advice.Error) //nolint:errorlint // see above
		if isAdvised {
			return *cause
		}
	}
	return advice.Error{Cause: err}
}

// standingRemedies are those that a whole kind of error has.
func standingRemedies(err error) []advice.Remedy {
	switch {
	case errors.Is(err, matio.ErrAmbiguous):
		return []advice.Remedy{
			{Option: "Decimal", Value: ".", Effect: "reads a point as the decimal mark"},
			{Option: "Decimal", Value: ",", Effect: "a comma"},
		}
	case errors.Is(err, matio.ErrTooLarge):
		return []advice.Remedy{{Option: "MaxElements", Effect: "raises it"}}
	case errors.Is(err, scaling.ErrTooLarge):
		return []advice.Remedy{{Option: "MaxDim", Effect: "raises it"}}
	}
	return nil
}

// warningsWithFlags returns the warnings, with those that are also doubts in the command's words.
func warningsWithFlags(warnings []string, doubts []advice.Warning) []string {
	spelled := map[string]string{}
	for _, doubt := range doubts {
		spelled[doubt.Spell(advice.InGo)] = doubt.Spell(asFlag)
	}
	var all []string
	for _, warning := range warnings {
		all = append(all, cmp.Or(spelled[warning], warning))
	}
	return all
}

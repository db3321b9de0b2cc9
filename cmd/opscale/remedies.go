package main

import (
	"errors"
	"strconv"
	"strings"

	"github.com/opscale/opscale/internal/advice"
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
	"Shrink":         {flag: "shrink"},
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

// speller is an error that can name its remedies in other words.
type speller interface {
	error
	Spell(advice.Speller) string
}

// respelled is a library's error in the command's words.
type respelled struct{ speller }

func (r respelled) Error() string { return r.Spell(asFlag) }
func (r respelled) Unwrap() error { return r.speller }

// withFlags makes an error that comes straight from a library name flags in place of options.
func withFlags(err error) error {
	if s, hasRemedies := err.(speller); hasRemedies { //nolint:errorlint // a wrapper's own text would be lost
		return respelled{s}
	}
	return err
}

// warningsWithFlags returns the warnings, with those that are also doubts in the command's words.
func warningsWithFlags(warnings []string, doubts []advice.Warning) []string {
	spelled := map[string]string{}
	for _, doubt := range doubts {
		spelled[doubt.Spell(advice.InGo)] = doubt.Spell(asFlag)
	}
	var all []string
	for _, warning := range warnings {
		if text, isDoubt := spelled[warning]; isDoubt {
			warning = text
		}
		all = append(all, warning)
	}
	return all
}

func hasRemedies(err error) bool {
	var refusal *advice.Error
	return errors.As(err, &refusal) && len(refusal.Remedies) > 0
}

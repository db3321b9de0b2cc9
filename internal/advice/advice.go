// Package advice holds errors and warnings that an option would settle. They keep that option apart
// from their text, so the library can call it by its field and the command by its flag.
package advice

import (
	"fmt"
	"strings"
)

// Remedy is a setting that would settle a doubt or lift a refusal.
type Remedy struct {
	// Option is a field of Options, such as "Layout".
	Option string
	// Value is the name of a constant, such as "EntriesLayout", or else the text or number
	// to give. It is empty for a switch, and where the choice is the caller's.
	Value string
	// Effect completes a sentence that starts with the setting, such as "reads it as a list".
	Effect string
}

// Speller puts a remedy's setting into its reader's words.
type Speller func(Remedy) string

// InGo is the library's [Speller].
func InGo(r Remedy) string {
	if r.Value == "" {
		return "Options." + r.Option
	}
	return "Options." + r.Option + " = " + r.Value
}

// Warning says what was left out, or may have been meant otherwise.
type Warning struct {
	Text     string
	Remedies []Remedy
}

// Spell returns the text, and then each remedy.
func (w Warning) Spell(spell Speller) string {
	if len(w.Remedies) == 0 {
		return w.Text
	}
	clauses := make([]string, len(w.Remedies))
	for i, r := range w.Remedies {
		clauses[i] = spell(r) + " " + r.Effect
	}
	return w.Text + "; " + strings.Join(clauses, ", and ")
}

// Error is a refusal, with its place.
type Error struct {
	// Line and Column count from 1. They are 0 where they do not apply.
	Line, Column int
	// Name is the column's header, if it has one.
	Name string
	// Cause says what is wrong there.
	Cause    error
	Remedies []Remedy
}

func (e *Error) Error() string { return e.Spell(InGo) }

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Cause }

// Spell returns the place, the cause, and then each remedy.
func (e *Error) Spell(spell Speller) string {
	return e.place() + Warning{e.Cause.Error(), e.Remedies}.Spell(spell)
}

func (e *Error) place() string {
	var parts []string
	if e.Line > 0 {
		parts = append(parts, fmt.Sprintf("line %d", e.Line))
	}
	switch {
	case e.Column > 0 && e.Name != "":
		parts = append(parts, fmt.Sprintf("column %d (%.40q)", e.Column, e.Name))
	case e.Column > 0:
		parts = append(parts, fmt.Sprintf("column %d", e.Column))
	case parts == nil:
		return ""
	}
	return strings.Join(parts, ", ") + ": "
}

// From returns a copy of err if that is an [Error], and otherwise an Error with err for its cause.
func From(err error) *Error {
	if refusal, isTyped := err.(*Error); isTyped { //nolint:errorlint // a wrapper's own text would be lost
		duplicate := *refusal
		return &duplicate
	}
	return &Error{Cause: err}
}

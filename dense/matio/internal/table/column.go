package table

import (
	"fmt"

	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/dense/matio/internal/store"
)

// Column is a column of text, as categories.
type Column struct {
	// Texts holds the distinct cells, in the order of their first use.
	Texts []string
	// Codes has, for each row, the index of its cell in Texts.
	Codes []int32
}

// categories collects a Column.
type categories struct {
	known map[string]int32
	texts []string
	codes store.Growing[int32]
}

func (c *categories) add(content []byte, limit int) error {
	code, isKnown := c.known[string(content)]
	if !isKnown { // it may yet be, in another encoding
		text := lex.AsText(content)
		code, isKnown = c.known[text]
		if !isKnown {
			err := CheckLabels(len(c.texts)+1, limit)
			if err != nil {
				return err
			}
			if c.known == nil {
				c.known = map[string]int32{}
			}
			code = int32(len(c.texts))
			c.known[text] = code
			c.texts = append(c.texts, text)
		}
	}
	c.codes.Add(code)
	return nil
}

func (c *categories) take() Column {
	column := Column{c.texts, c.codes.Take()}
	*c = categories{}
	return column
}

// CheckLabels refuses more distinct labels than a limit on numbers allows.
func CheckLabels(count, limit int) error {
	if most := limit / store.Overhead; count > most {
		what := fmt.Sprintf("there are over %d labels, each counts as at least %d numbers", most, store.Overhead)
		return store.TooLarge(what, limit)
	}
	return nil
}

package lex

import (
	"fmt"
	"strconv"
	"strings"
)

// Quote shows text from a file in a message: shortened, with control characters escaped.
func Quote(text string) string {
	const longest = 40
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest], "") + "..."
	}
	return strconv.Quote(text)
}

// QuoteAll lists the first few names for a message.
func QuoteAll(names []string) string {
	const most = 10
	var words []string
	for _, name := range names[:min(most, len(names))] {
		words = append(words, Quote(name))
	}
	if len(names) > most {
		words = append(words, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(words, ", ")
}

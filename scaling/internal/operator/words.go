package operator

import (
	"fmt"
	"strconv"
	"strings"
)

// Enumerate names items for a message, counting from 1: "row 2", "rows 2, 3 and 7".
func Enumerate(noun string, indices []int) string {
	return EnumerateAs(noun, indices, func(i int) string { return strconv.Itoa(i + 1) })
}

// EnumerateAs is [Enumerate] with a name for each index. It shortens a long list.
func EnumerateAs(noun string, indices []int, name func(int) string) string {
	const most = 12
	var words []string
	for _, i := range indices[:min(len(indices), most)] {
		words = append(words, name(i))
	}
	if len(indices) > most {
		words = append(words, fmt.Sprintf("%d more", len(indices)-most))
	}
	switch last := len(words) - 1; {
	case last < 0:
		return "no " + noun
	case last == 0:
		return noun + " " + words[0]
	default:
		return noun + "s " + strings.Join(words[:last], ", ") + " and " + words[last]
	}
}

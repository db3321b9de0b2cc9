package main

import (
	"flag"
	"fmt"
	"io"
	"strings"
)

func printOverview(w io.Writer) {
	fmt.Fprint(w, `opscale finds L and R so that the matrices L A_i R' have both Gram sums equal to
multiples of the identity.

Usage:
`)
	for _, cmd := range commands() {
		fmt.Fprintf(w, "  opscale %-19s %s\n", cmd.name+" "+cmd.operand, cmd.summary)
	}
	fmt.Fprint(w, `
Try it:
  opscale example hilbert | opscale solve -

"opscale COMMAND --help" lists a command's flags. They go before or after FILE,
and a FILE of - is standard input.

Exit codes: 0 converged, 1 could not write, 2 bad input or flags, 3 not solved
to the tolerance, 4 no scaling exists, 130 interrupted.
`)
}

func printHelp(w io.Writer, cmd command, flags *flag.FlagSet) {
	fmt.Fprintf(w, "Usage: %s\n\n%s\n", strings.TrimSpace("opscale "+cmd.name+" "+cmd.operand), cmd.details)
	var list strings.Builder
	flags.VisitAll(func(f *flag.Flag) { list.WriteString(describeFlag(f)) })
	if list.Len() > 0 {
		fmt.Fprint(w, "\nFlags:\n", list.String())
	}
}

// describeFlag sets a flag's usage in a column beside its name, or below a long name.
func describeFlag(f *flag.Flag) string {
	const margin, width = 22, 80
	value, usage := flag.UnquoteUsage(f)
	usage = strings.TrimPrefix(usage, value+"\n") // a choiceFlag's words
	var text strings.Builder
	line := strings.TrimRight("  --"+f.Name+" "+value, " ")
	for i, word := range strings.Fields(usage) {
		isNameLong := i == 0 && len(line) > margin-2
		if isNameLong || len(line)+1+len(word) > width {
			text.WriteString(line + "\n")
			line = ""
		}
		line = fmt.Sprintf("%-*s %s", margin-1, line, word)
	}
	return text.String() + line + "\n"
}

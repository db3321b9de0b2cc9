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
	heading := "\nFlags:\n"
	flags.VisitAll(func(f *flag.Flag) {
		fmt.Fprint(w, heading)
		heading = ""
		const indent = "\n                      "
		value, usage := flag.UnquoteUsage(f)
		usage = strings.TrimPrefix(usage, value+"\n") // a choiceFlag's words
		head := strings.TrimSpace("--" + f.Name + " " + value)
		if len(head) > 18 {
			usage = "\n" + usage
		} else {
			head = fmt.Sprintf("%-20s", head)
		}
		fmt.Fprintf(w, "  %s%s\n", head, strings.ReplaceAll(usage, "\n", indent))
	})
}

package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/opscale/opscale/scaling"
)

// progressLine keeps one line of a terminal up to date during a long run.
type progressLine struct {
	*console
	due   time.Time
	width int // of what is showing
}

func newProgressLine(c *console) *progressLine {
	const quiet = 500 * time.Millisecond // a short run shows nothing
	return &progressLine{console: c, due: time.Now().Add(quiet)}
}

func (p *progressLine) callback() func(scaling.Sample) {
	if !p.isTerminal {
		return nil
	}
	return func(s scaling.Sample) {
		now := time.Now()
		if now.Before(p.due) {
			return
		}
		p.due = now.Add(100 * time.Millisecond)
		p.show(fmt.Sprintf("iteration %d, running residual %.1e, %s", s.Iteration, s.Running, shortDuration(s.Elapsed)))
	}
}

// show overwrites with spaces, which every terminal understands.
func (p *progressLine) show(text string) {
	fmt.Fprint(p.errOut, "\r", text, strings.Repeat(" ", max(0, p.width-len(text))))
	p.width = len(text)
}

func (p *progressLine) erase() {
	if p.width > 0 {
		p.show("")
		fmt.Fprint(p.errOut, "\r")
	}
}

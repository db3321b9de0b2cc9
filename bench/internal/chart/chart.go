// Package chart draws convergence curves as SVG: a linear axis against a
// logarithmic one. A chart carries its own background, light or dark as the
// viewer prefers, so it reads on any page.
package chart

import (
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// Chart is one plot.
type Chart struct {
	Title, Subtitle string
	XLabel, YLabel  string
	Series          []Series
}

// Series is one curve. Later curves are drawn on top.
type Series struct {
	Name string
	X, Y []float64
	// Spread, if given, shades X ± Spread.
	Spread []float64
	Style  Style
}

// Style is the look of a curve.
type Style struct {
	Hue   Hue
	Width float64
	Dash  string // an SVG dash array; empty is solid
}

// Hue is a colour of Okabe and Ito's palette, which colour-blind readers can tell apart.
type Hue string

// The hues. Ink is the colour of the text.
const (
	Blue   Hue = "blue"
	Orange Hue = "orange"
	Green  Hue = "green"
	Purple Hue = "purple"
	Ink    Hue = "ink"
)

const (
	width, height    = 1120, 630 // 16:9, as slides are
	left, right      = 104, 772  // of the plotting area
	top, bottom      = 108, 546
	legendX, legendY = right + 22, top + 18
)

const styleSheet = `text{font-family:"Helvetica Neue",Helvetica,Arial,sans-serif;font-size:19px;fill:#1f2328}
.title{font-size:28px;font-weight:700}.note{fill:#57606a}.power{font-size:14px}
.card{fill:#fff}.grid{stroke:#e1e4e8}.axis{stroke:#57606a;fill:none}
.curve{fill:none;stroke:currentColor;stroke-linejoin:round}.band{fill:currentColor;opacity:.18}
.blue{color:#0072b2}.orange{color:#e69f00}.green{color:#007a59}.purple{color:#cc79a7}.ink{color:#1f2328}
@media (prefers-color-scheme:dark){text{fill:#e6edf3}.note{fill:#9da7b1}
.card{fill:#161b22}.grid{stroke:#30363d}.axis{stroke:#9da7b1}
.blue{color:#56b4e9}.green{color:#00a878}.ink{color:#e6edf3}}`

// WriteSVG draws the chart.
func (c Chart) WriteSVG(w io.Writer) error {
	svg := &strings.Builder{}
	svg.WriteString(`<svg xmlns="http://www.w3.org/2000/svg" `)
	fmt.Fprintf(svg, `viewBox="0 0 %d %d" width="%[1]d" height="%[2]d" role="img">`+"\n", width, height)
	fmt.Fprintf(svg, "<title>%s</title>\n", escape(c.Title))
	fmt.Fprintf(svg, "<style>%s</style>\n", styleSheet)
	fmt.Fprintf(svg, `<clipPath id="area"><rect x="%d" y="%d" width="%d" height="%d"/></clipPath>`+"\n",
		left, top-4, right-left, bottom-top+8)
	fmt.Fprintf(svg, `<rect class="card" width="%d" height="%d" rx="12"/>`+"\n", width, height)
	fmt.Fprintf(svg, `<text class="title" x="%d" y="50">%s</text>`+"\n", left, escape(c.Title))
	fmt.Fprintf(svg, `<text class="note" x="%d" y="82">%s</text>`+"\n", left, escape(c.Subtitle))

	axes := c.fitAxes()
	axes.draw(svg)
	fmt.Fprintf(svg, `<text x="%d" y="%d" text-anchor="middle">%s</text>`+"\n",
		(left+right)/2, bottom+62, escape(c.XLabel))
	fmt.Fprintf(svg, `<text transform="translate(32 %d) rotate(-90)" text-anchor="middle">%s</text>`+"\n",
		(top+bottom)/2, escape(c.YLabel))
	for i, s := range c.Series {
		s.draw(svg, axes)
		s.drawLegend(svg, legendY+36*i)
	}
	svg.WriteString("</svg>\n")
	_, err := io.WriteString(w, svg.String())
	return err
}

func (s Style) attributes() string {
	attributes := fmt.Sprintf(`class="curve %s" stroke-width="%g"`, s.Hue, s.Width)
	if s.Dash != "" {
		attributes += fmt.Sprintf(` stroke-dasharray="%s"`, s.Dash)
	}
	return attributes
}

func (s Series) draw(svg *strings.Builder, a axes) {
	point := func(x, y float64) string { return fmt.Sprintf("%.1f,%.1f ", a.column(x), a.row(math.Log10(y))) }
	if len(s.Spread) > 0 {
		var band strings.Builder
		for i, x := range s.X {
			band.WriteString(point(x-s.Spread[i], s.Y[i]))
		}
		for i, x := range slices.Backward(s.X) {
			band.WriteString(point(x+s.Spread[i], s.Y[i]))
		}
		fmt.Fprintf(svg, `<polygon class="band %s" clip-path="url(#area)" points="%s"/>`+"\n", s.Style.Hue, &band)
	}
	var line strings.Builder
	for i, x := range s.X {
		line.WriteString(point(x, s.Y[i]))
	}
	fmt.Fprintf(svg, `<polyline %s clip-path="url(#area)" points="%s"/>`+"\n", s.Style.attributes(), &line)
}

func (s Series) drawLegend(svg *strings.Builder, y int) {
	fmt.Fprintf(svg, `<path %s d="M%d %dh46"/>`, s.Style.attributes(), legendX, y)
	fmt.Fprintf(svg, `<text x="%d" y="%d">%s</text>`+"\n", legendX+56, y+6, escape(s.Name))
}

func escape(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // a Builder cannot fail
	return escaped.String()
}

package browsertest

import (
	"fmt"
	"net/url"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
)

func TestTheAddressRestoresTheState(t *testing.T) {
	p := open(t, projector, "scene=relax")
	p.set("omega", "1.7")
	p.set("theme", "dark")
	p.await(`location.hash === "#scene=relax&theme=dark&omega=1.7"`)
	table := p.text("#relax-table")
	p.do(chromedp.Reload())
	p.settle()
	assert.Equal(t, table, p.text("#relax-table"))
	assert.Equal(t, "dark", evaluate[string](p, `getComputedStyle(document.documentElement).colorScheme`))

	p.do(chromedp.Evaluate(`location.hash = "scene=absorb&kappa=3"`, nil))
	p.await(`!document.getElementById("absorb").hidden`)
	p.settle()
	assert.Equal(t, 1e3, p.number("#kappa-value"))
}

func TestABadValueGivesTheDefault(t *testing.T) {
	p := open(t, projector, "")
	parsed := func(fragment string) string {
		return evaluate[string](p,
			fmt.Sprintf(`import("./settings.js").then((m) => JSON.stringify(m.parseSettings(%q)))`, fragment))
	}
	defaults, text := parsed(""), p.text("main")
	for _, bad := range []string{
		`<b id="injected">x</b>`, "-1", "1e999", "NaN", "400", "constructor", "10:1,20:1", "10:1,20:1,30:0", "%",
	} {
		values := url.Values{}
		for _, name := range evaluate[[]string](p, `import("./settings.js").then((m) => Object.keys(m.defaults))`) {
			values.Set(name, bad)
		}
		assert.JSONEq(t, defaults, parsed(values.Encode()), bad)
	}
	marked := open(t, projector, "scene=<b id=injected>&vectors=<b id=injected>&step=%zz")
	assert.Equal(t, text, marked.text("main"))
	assert.True(t, evaluate[bool](marked, `document.getElementById("injected") === null`))
}

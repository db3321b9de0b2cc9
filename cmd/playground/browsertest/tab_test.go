package browsertest

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// hangLimit only keeps a broken page from hanging the tests.
const hangLimit = 3 * time.Minute

type screen struct {
	width, height int64
	isTouch       bool
}

var (
	projector  = screen{1600, 900, false}
	phone      = screen{390, 844, true}
	smallPhone = screen{375, 667, true}
)

// tab is the page in a browser tab. Its test fails on a console error, or on a request outside the page's folder.
type tab struct {
	t   testing.TB
	ctx context.Context

	mutex    sync.Mutex
	troubles []string
}

func open(t testing.TB, s screen, fragment string) *tab {
	ctx, closeTab := chromedp.NewContext(browser)
	ctx, cancel := context.WithTimeout(ctx, hangLimit)
	p := &tab{t: t, ctx: ctx}
	t.Cleanup(func() {
		closeTab()
		cancel()
		p.mutex.Lock()
		defer p.mutex.Unlock()
		assert.Empty(t, p.troubles)
	})
	chromedp.ListenTarget(ctx, p.watch)
	p.do(emulation.SetDeviceMetricsOverride(s.width, s.height, 1, s.isTouch),
		emulation.SetTouchEmulationEnabled(s.isTouch),
		emulation.SetFocusEmulationEnabled(true), chromedp.Navigate(host.URL+subPath+"#"+fragment))
	p.settle()
	return p
}

func (p *tab) watch(event any) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	switch e := event.(type) {
	case *runtime.EventExceptionThrown:
		p.troubles = append(p.troubles, e.ExceptionDetails.Error())
	case *runtime.EventConsoleAPICalled:
		p.troubles = append(p.troubles, "console."+e.Type.String())
	case *log.EventEntryAdded:
		if e.Entry.Level == log.LevelError {
			p.troubles = append(p.troubles, e.Entry.Text+" "+e.Entry.URL)
		}
	case *network.EventRequestWillBeSent:
		if !strings.HasPrefix(e.Request.URL, host.URL+subPath) {
			p.troubles = append(p.troubles, "a request for "+e.Request.URL)
		}
	}
}

func (p *tab) do(actions ...chromedp.Action) {
	p.t.Helper()
	require.NoError(p.t, chromedp.Run(p.ctx, actions...))
}

// evaluate returns the value of a JavaScript expression, once any promise has settled.
func evaluate[Value bool | float64 | string | []float64 | []string](p *tab, expression string) (value Value) {
	p.t.Helper()
	p.do(chromedp.Evaluate(expression, &value, func(e *runtime.EvaluateParams) *runtime.EvaluateParams {
		return e.WithAwaitPromise(true)
	}))
	return value
}

func (p *tab) await(condition string) {
	p.t.Helper()
	for !evaluate[bool](p, condition) {
		time.Sleep(10 * time.Millisecond)
	}
}

// settle waits until the scene has all its answers.
func (p *tab) settle() {
	p.t.Helper()
	p.await(`document.querySelector("main").ariaBusy === "false"`)
	require.Empty(p.t, p.text("#notice"))
}

func (p *tab) text(selector string) string {
	p.t.Helper()
	return evaluate[string](p, fmt.Sprintf(`document.querySelector(%q).textContent`, selector))
}

func (p *tab) click(selector string) {
	p.t.Helper()
	p.do(chromedp.Click(selector, chromedp.ByQuery))
	p.settle()
}

func (p *tab) press(selector, keys string) {
	p.t.Helper()
	p.do(chromedp.Focus(selector, chromedp.ByQuery), chromedp.KeyEvent(keys))
	p.settle()
}

// set gives a slider or a menu a value.
func (p *tab) set(name, value string) {
	p.t.Helper()
	p.do(chromedp.Evaluate(fmt.Sprintf(`{ const control = document.getElementsByName(%q)[0];
		control.value = %q; control.dispatchEvent(new Event("input")); }`, name, value), nil))
	p.settle()
}

var plainDigits = strings.NewReplacer("×10", "e", "⁻", "-", " and ", " ",
	"⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")

// numbers reads the numbers that an element shows.
func (p *tab) numbers(selector string) (numbers []float64) {
	p.t.Helper()
	for _, field := range strings.Fields(plainDigits.Replace(p.text(selector))) {
		number, err := strconv.ParseFloat(field, 64)
		require.NoError(p.t, err)
		numbers = append(numbers, number)
	}
	require.NotEmpty(p.t, numbers, selector)
	return numbers
}

func (p *tab) number(selector string) float64 {
	p.t.Helper()
	return p.numbers(selector)[0]
}

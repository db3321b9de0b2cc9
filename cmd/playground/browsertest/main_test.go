package browsertest

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

const subPath = "/course/week-3/"

var (
	chromium = flag.String("chromium", "chromium", "the browser's name or path")

	pageFolder string
	host       *httptest.Server
	browser    context.Context
)

func TestMain(m *testing.M) {
	flag.Parse()
	err := run(m)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// run builds the page, and starts its host and the browser around the tests.
func run(m *testing.M) (err error) {
	pageFolder, err = os.MkdirTemp("", "page")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(pageFolder)) }()
	build := exec.Command("go", "run", "./cmd/playground", "-out", pageFolder)
	build.Dir, build.Stderr = "../../..", os.Stderr
	err = build.Run()
	if err != nil {
		return fmt.Errorf("building the page: %w", err)
	}
	host = httptest.NewServer(carelessHost())
	defer host.Close()

	allocator, stop := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(*chromium), chromedp.DisableGPU, chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	defer stop()
	// The driver logs an error for each event that is newer than it is.
	browser, stop = chromedp.NewContext(allocator, chromedp.WithErrorf(func(string, ...any) {}))
	defer stop()
	err = chromedp.Run(browser)
	if err != nil {
		return fmt.Errorf("starting %s: %w", *chromium, err)
	}
	m.Run()
	return nil
}

// carelessHost serves the page from a sub-path, and gives the .wasm a wrong MIME type.
func carelessHost() http.Handler {
	files := http.StripPrefix(subPath, http.FileServer(http.Dir(pageFolder)))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, ".wasm") {
			w.Header().Set("Content-Type", "text/plain")
		}
		files.ServeHTTP(w, r)
	})
}

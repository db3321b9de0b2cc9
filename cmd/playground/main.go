// Command playground builds the teaching page as a folder of static files, and can
// serve it on the loopback address. Run it inside a checkout of opscale. It cuts each
// formula and function that the page shows from scaling/internal/paper.
//
//   - internal/scenes computes every number, in plain Go.
//   - wasm offers that package to the page's worker.
//   - static draws, and holds the controls and the settings.
//   - browsertest is a module of its own, which compares the page with the native library.
package main

import (
	"flag"
	"fmt"
	"net"
	"net/http"
	"os"
	"strconv"
	"time"
)

func main() {
	out := flag.String("out", "dist/page", "the folder to write")
	serves := flag.Bool("serve", false, "serve the folder on the loopback address")
	port := flag.Int("port", 0, "the port to serve on; 0 takes a free one")
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	err := build(*out)
	exitOn(err)
	fmt.Println("wrote", *out)
	if *serves {
		err = serve(*out, *port)
		exitOn(err)
	}
}

func exitOn(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "playground:", err)
		os.Exit(1)
	}
}

func serve(folder string, port int) error {
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return err
	}
	fmt.Printf("serving http://%s/ until interrupted\n", listener.Addr())
	server := http.Server{Handler: http.FileServer(http.Dir(folder)), ReadHeaderTimeout: 10 * time.Second}
	return server.Serve(listener)
}

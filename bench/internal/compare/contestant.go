package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
)

// contestant is a running process that times operations; see package worker.
type contestant struct {
	description string
	command     *exec.Cmd
	requests    io.WriteCloser
	answers     *bufio.Scanner
	complaints  strings.Builder // complete once it has stopped
}

// start runs the first of the commands that introduces itself, or returns nil.
func start(threads int, settings []string, commands ...[]string) *contestant {
	// Left set, these two would hold OpenBLAS to an older kernel than it can use.
	environment := slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "OPENBLAS_CORETYPE=") || strings.HasPrefix(setting, "OPENBLAS_L2_SIZE=")
	})
	if os.Getenv("OPSCALE_KERNEL") == "avx2" { // both sides then run as on a processor without AVX-512
		environment = append(environment, "OPENBLAS_CORETYPE=Haswell")
	}
	environment = append(environment, fmt.Sprint("GOMAXPROCS=", threads), fmt.Sprint("OPENBLAS_NUM_THREADS=", threads))
	environment = append(environment, settings...)
	for _, args := range commands {
		c := launch(args, environment)
		if c != nil {
			return c
		}
	}
	return nil
}

// launch returns nil unless the command starts and introduces itself.
func launch(args, environment []string) *contestant {
	c := &contestant{command: exec.Command(args[0], args[1:]...)}
	c.command.Env = environment
	c.command.Stderr = &c.complaints
	requests, err := c.command.StdinPipe()
	if err != nil {
		return nil
	}
	answers, err := c.command.StdoutPipe()
	if err != nil {
		return nil
	}
	err = c.command.Start()
	if err != nil {
		return nil
	}
	c.requests = requests
	c.answers = bufio.NewScanner(answers)
	if !c.answers.Scan() {
		c.stop()
		return nil
	}
	c.description = c.answers.Text()
	return c
}

func (c *contestant) seconds(request string) (float64, error) {
	fmt.Fprintln(c.requests, request)
	if !c.answers.Scan() {
		c.stop()
		return 0, fmt.Errorf("%s failed on %q: %s", c.description, request, strings.TrimSpace(c.complaints.String()))
	}
	return strconv.ParseFloat(c.answers.Text(), 64)
}

func (c *contestant) stop() {
	if c != nil {
		_ = c.requests.Close() // its end of input tells it to exit
		_ = c.command.Wait()
	}
}

// Package worker is the Go side of a contestant in "make bench". A contestant is a
// process that reads one request a line, such as "product 256", and answers each
// with the seconds that one such operation takes.
package worker

import (
	"bufio"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"
)

// Request is one line: a kind of work, and its sizes or its input file.
type Request struct {
	Kind  string
	Sizes []int
	File  string
}

// Operation does the work once, and returns the time that counts.
type Operation func() (time.Duration, error)

// Timed returns the operation that times all of do.
func Timed(do func() error) Operation {
	return func() (time.Duration, error) {
		const batch = 8 // small operations take less time than reading the clock twice
		start := time.Now()
		err := do()
		first := time.Since(start)
		if first > 20*time.Microsecond || err != nil {
			return first, err
		}
		start = time.Now()
		for i := 0; i < batch && err == nil; i++ {
			err = do()
		}
		return time.Since(start) / batch, err
	}
}

// Serve says its name, then answers requests until its input ends.
func Serve(name string, prepare func(Request) (Operation, error)) error {
	fmt.Println(name)
	var last string
	var operation Operation
	in := bufio.NewScanner(os.Stdin)
	for in.Scan() {
		if in.Text() != last {
			last = in.Text()
			prepared, err := prepare(parse(last))
			if err != nil {
				return err
			}
			operation = prepared
		}
		seconds, err := mean(operation)
		if err != nil {
			return err
		}
		fmt.Println(seconds)
	}
	return nil
}

// Once answers one request with the time of the first operation alone.
func Once(request string, prepare func(Request) (Operation, error)) error {
	operation, err := prepare(parse(request))
	if err != nil {
		return err
	}
	took, err := operation()
	if err != nil {
		return err
	}
	fmt.Println(took.Seconds())
	return nil
}

func parse(line string) Request {
	kind, rest, _ := strings.Cut(line, " ")
	request := Request{Kind: kind}
	for _, word := range strings.Fields(rest) {
		size, err := strconv.Atoi(word)
		if err != nil {
			return Request{Kind: kind, File: rest}
		}
		request.Sizes = append(request.Sizes, size)
	}
	return request
}

// mean repeats the operation for 60 ms, as bench/peers/openblas.py does.
func mean(operation Operation) (float64, error) {
	var total time.Duration
	count := 0
	start := time.Now()
	for count == 0 || time.Since(start) < 60*time.Millisecond {
		took, err := operation()
		if err != nil {
			return 0, err
		}
		total += took
		count++
	}
	return total.Seconds() / float64(count), nil
}

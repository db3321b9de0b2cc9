package main

import (
	"context"
	"runtime"
	"strconv"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling/balance"
)

// fixedBytes is what any call may allocate, however small its input.
const fixedBytes = 1 << 20

// memoryRatio returns the bytes that one call allocates beyond fixedBytes,
// over the bytes of its input and its results together. It runs on one thread.
func memoryRatio(kind, path string) (float64, error) {
	data, err := read(path)
	if err != nil {
		return 0, err
	}
	solve, err := newCall(kind, data)
	if err != nil {
		return 0, err
	}
	threads := runtime.GOMAXPROCS(1)
	defer runtime.GOMAXPROCS(threads)

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	floats, err := solve(context.Background())
	runtime.ReadMemStats(&after)

	excess := max(0, float64(after.TotalAlloc-before.TotalAlloc)-fixedBytes)
	return excess / float64(bytesIn(data)+8*floats), err
}

func bytesIn(data matio.Data) int {
	if a := data.Sparse; a != nil {
		return 8*len(a.Values) + 4*len(a.Col) + strconv.IntSize/8*len(a.Start)
	}
	return 8 * (len(data.Values) + len(data.Imag))
}

func floatsIn(matrices ...dense.Matrix) (count int) {
	for _, a := range matrices {
		count += a.Rows * a.Cols
	}
	return count
}

func floatsInComplex(matrices ...dense.Complex) (count int) {
	for _, a := range matrices {
		count += 2 * a.Rows * a.Cols
	}
	return count
}

func floatsInBalanced(r balance.Result) int {
	return len(r.Row) + len(r.Col) + len(r.LogRow) + len(r.LogCol) + floatsIn(r.Scaled)
}

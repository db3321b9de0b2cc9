package main

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/dense/sparse"
)

func TestTheTightestCapIsLearned(t *testing.T) {
	const limits, groups, mount = "proc/self/limits", "proc/self/cgroup", "sys/fs/cgroup/"
	for _, c := range []struct {
		files map[string]string
		want  memoryCap
	}{
		{nil, memoryCap{}},
		{map[string]string{limits: "Max data size  unlimited  unlimited  bytes\n", groups: "0::/\n", mount + "memory.max": "max\n"}, memoryCap{}},
		{map[string]string{groups: "4:memory:/\n", mount + "memory/memory.limit_in_bytes": "9223372036854771712\n"}, memoryCap{}},
		{map[string]string{limits: "Max data size  1000000000  unlimited\nMax address space  2000000000  unlimited\n"}, memoryCap{"ulimit -v", 675e6}},
		{map[string]string{limits: "Max data size  500000000  unlimited\nMax address space  2000000000  unlimited\n"}, memoryCap{"ulimit -d", 437e6}},
		{map[string]string{groups: "0::/a/b\n", mount + "a/b/memory.max": "900000000\n", mount + "a/memory.max": "300000000\n"}, memoryCap{"the cgroup's limit", 279e6}},
		{map[string]string{groups: "5:cpu:/\n4:memory:/not/mounted\n", mount + "memory/memory.limit_in_bytes": "300000000\n"}, memoryCap{"the cgroup's limit", 279e6}},
	} {
		root := fstest.MapFS{"proc/self/status": {Data: []byte("VmSize:\t1200000 kB\nVmRSS:\t4000 kB\nVmData:\t40000 kB\n")}}
		for name, content := range c.files {
			root[name] = &fstest.MapFile{Data: []byte(content)}
		}
		got := learnCap(root)
		assert.Equal(t, c.want.source, got.source, c.files)
		assert.InDelta(t, c.want.room, got.room, 1e6, c.files)
	}
}

func TestNeedCountsEveryPartOfTheInput(t *testing.T) {
	f, table := footprint{number: 1, row: 100, factor: 1000}, []int{5, 6}
	assert.Equal(t, 30+500+36000.0, f.need(matio.Data{Shape: table}, nil))
	assert.Equal(t, 30+500+36000+35.0, f.need(matio.Data{Shape: table, Labels: [2][]string{{"abc"}}}, nil))
	f.isStack = true
	assert.Equal(t, 30+500+13000.0, f.need(matio.Data{Shape: []int{5, 2, 3}}, nil))
	assert.Equal(t, 30+500+13000.0, f.need(matio.Data{Shape: table}, []int{2, 3}))
	entries := matio.Data{Shape: table, Sparse: &sparse.Matrix{Values: []float64{1, 2}}}
	assert.Equal(t, 14+60.0, footprint{number: 1, entry: 7, column: 10}.need(entries, nil))
}

func TestTheManualStatesEachSolvingCommandsFootprint(t *testing.T) {
	manual := readFile(t, "../../docs/formats.md")
	for _, cmd := range commands() {
		if strings.Contains(invoke("", cmd.name, "--help").out, "--max-size") {
			f := footprints[cmd.name]
			assert.Regexp(t, fmt.Sprintf("\\| `%s`[^|]*\\| %g[^|]*\\| %g \\|", cmd.name, f.number, f.row), manual)
		}
	}
}

package memory

import (
	"errors"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/internal/advice"
)

func TestTheTightestCapIsLearned(t *testing.T) {
	const limits, groups, mount = "proc/self/limits", "proc/self/cgroup", "sys/fs/cgroup/"
	for _, c := range []struct {
		files map[string]string
		want  Cap
	}{
		{nil, Cap{}},
		{
			map[string]string{
				limits: "Max data size  unlimited  unlimited  bytes\n", groups: "0::/\n", mount + "memory.max": "max\n",
			},
			Cap{},
		},
		{
			map[string]string{groups: "4:memory:/\n", mount + "memory/memory.limit_in_bytes": "9223372036854771712\n"},
			Cap{},
		},
		{
			map[string]string{
				limits: "Max data size  1000000000  unlimited\nMax address space  2000000000  unlimited\n",
			},
			Cap{"ulimit -v", 675e6},
		},
		{
			map[string]string{
				limits: "Max data size  500000000  unlimited\nMax address space  2000000000  unlimited\n",
			},
			Cap{"ulimit -d", 437e6},
		},
		{
			map[string]string{
				groups: "0::/a/b\n", mount + "a/b/memory.max": "900000000\n", mount + "a/memory.max": "300000000\n",
			},
			Cap{"the cgroup's limit", 279e6},
		},
		{
			map[string]string{
				groups: "5:cpu:/\n4:memory:/not/mounted\n", mount + "memory/memory.limit_in_bytes": "300000000\n",
			},
			Cap{"the cgroup's limit", 279e6},
		},
	} {
		root := fstest.MapFS{
			"proc/self/status": {Data: []byte("VmSize:\t1200000 kB\nVmRSS:\t4000 kB\nVmData:\t40000 kB\n")},
		}
		for name, content := range c.files {
			root[name] = &fstest.MapFile{Data: []byte(content)}
		}
		got := learn(root)
		assert.Equal(t, c.want.Source, got.Source, c.files)
		assert.InDelta(t, c.want.Room, got.Room, 1e6, c.files)
	}
}

func TestNeedCountsEveryPartOfTheInput(t *testing.T) {
	f, table := Footprint{Fixed: 0.5, Number: 1, Tensor: 2, Row: 100, Factor: 1000, ComplexRatio: 3}, []int{5, 6}
	assert.Equal(t, 30+500+36000.5, f.Need(Size{Shape: table}))
	assert.Equal(t, 90+500+4*36000+0.5, f.Need(Size{Shape: table, IsComplex: true}))
	assert.Equal(t, 30+500+36000+35.5, f.Need(SizeOf(matio.Data{Shape: table, Labels: [2][]string{{"abc"}}})))
	f.IsStack = true
	assert.Equal(t, 30+500+13000.5, f.Need(Size{Shape: []int{5, 2, 3}}))
	assert.Equal(t, 30+500+13000.5, f.Need(Size{Shape: table, Sides: []int{2, 3}}))
	assert.Equal(t, 60+500+14000.5, f.Need(Size{Shape: []int{5, 2, 3, 1}}))
	entries := SizeOf(matio.Data{Shape: table, Sparse: &sparse.Matrix{Values: []float64{1, 2}}})
	assert.Equal(t, 14+60.0, Footprint{Number: 1, Entry: 7, Column: 10}.Need(entries))
	assert.Equal(t, 30+24.0, Footprint{Number: 1}.Need(entries))
}

func TestARefusalThatTheCapCausedGivesTheNeedAndNoOption(t *testing.T) {
	b := Budget{Cap: Cap{"the cap", 1e6}, Command: "verb", Footprint: Footprint{Number: 50, ComplexRatio: 4}}
	refusal := func(cause error) error {
		return &advice.Error{Line: 2, Cause: cause, Remedies: []advice.Remedy{{Option: "MaxElements"}}}
	}
	const start = "line 2: too large under the memory cap; verb needs about "
	for need, cause := range map[string]error{
		"50 bytes for each number": matio.ErrTooLarge,
		"100 MB of memory":         &advice.Oversized{Shape: []int{1e6, 2}, Cause: matio.ErrTooLarge},
		"400 MB of memory":         &advice.Oversized{Shape: []int{1e6, 2}, IsComplex: true, Cause: matio.ErrTooLarge},
	} {
		assert.Equal(t, start+need+", and the cap leaves 1 MB", b.Explain(refusal(cause), matio.Options{}).Error())
	}
	for _, other := range []error{refusal(matio.ErrTooLarge), errors.New("other")} {
		assert.Same(t, other, b.Explain(other, matio.Options{MaxElements: 9}))
	}
}

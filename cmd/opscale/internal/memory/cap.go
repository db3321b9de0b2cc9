// Package memory keeps a command within the limits on its process, since Go cannot recover from a failed
// allocation. A [Cap] says what there is, a [Footprint] what an input needs, and a [Budget] compares the two.
//
//   - The cap is the tightest of ulimit -v, ulimit -d, and the limits of the process's cgroup (version 1 or 2) and
//     the groups above it. Swap, and other processes in the same cgroup, are not counted. GOMEMLIMIT is a soft
//     target, so it refuses nothing.
//   - The Go runtime can do without 512 MB of the address space that it reserves. Under a ulimit -v that would
//     leave less than 512 MB, the process restarts through /bin/sh without that part, and then uses up to 512 MB.
//   - Under either ulimit, memory that reading has freed still counts. So a stream, text or a compressed file needs
//     about 8 bytes more for each number.
//   - A file may hold one number for every 28 bytes left, whatever --max-size says. Reading also stops when the
//     numbers and labels so far fill a third of what is left. The JSON for brascamp-lieb may fill an eighth.
//   - If reading stops before the shape is known, the refusal gives the bytes needed for each number.
package memory

import (
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
)

// Cap is the tightest limit on the process's memory. The zero value is none.
type Cap struct {
	Source string  // such as "ulimit -v"
	Room   float64 // the bytes that it leaves for data
}

func (c Cap) isSet() bool { return c.Source != "" }

// countsFreed reports a cap on mappings, which Go never gives back.
func (c Cap) countsFreed() bool { return c.Source == addressSpace.name || c.Source == dataSize.name }

// limit is one of the kernel's limits, and the place where it shows it.
type limit struct {
	name      string
	file, key string
	usageKey  string  // the line of /proc/self/status that counts against it
	reserve   float64 // what must stay free
}

const (
	kB      = 1 << 10
	arena   = 64 << 20 // Go takes address space in such steps
	buffers = 8 << 20
)

var (
	addressSpace = limit{"ulimit -v", "proc/self/limits", "Max address space", "VmSize:", arena + buffers}
	dataSize     = limit{"ulimit -d", "proc/self/limits", "Max data size", "VmData:", buffers}
)

// used returns the bytes that count against the limit already.
func (l limit) used(root fs.FS) float64 {
	kilobytes, _ := numberAfter(root, "proc/self/status", l.usageKey)
	return kB * kilobytes
}

func (l limit) asCap(root fs.FS) Cap {
	const (
		usable    = 0.97    // the rest is the runtime's bookkeeping
		none      = 1 << 62 // cgroup v1 writes it as a huge number
		firstHeap = 1 << 20 // whatever the cap, the heap that the process starts with holds a small input
	)
	bytes, isSet := numberAfter(root, l.file, l.key)
	if !isSet || bytes >= none {
		return Cap{}
	}
	room := usable * (bytes - l.used(root) - l.reserve)
	return Cap{Source: l.name, Room: max(room, firstHeap)}
}

// learn reads Linux's /proc and /sys under root. Other systems have no such files, and so no cap.
func learn(root fs.FS) Cap {
	limits := []limit{addressSpace, dataSize}
	for _, file := range cgroupLimitFiles(root) {
		limits = append(limits, limit{name: "the cgroup's limit", file: file, usageKey: "VmRSS:", reserve: buffers})
	}
	var tightest Cap
	for _, l := range limits {
		c := l.asCap(root)
		isTighter := !tightest.isSet() || c.Room < tightest.Room
		if c.isSet() && isTighter {
			tightest = c
		}
	}
	return tightest
}

// cgroupLimitFiles covers the process's groups, in both versions, and every group above them.
func cgroupLimitFiles(root fs.FS) (files []string) {
	for line := range strings.Lines(contentOf(root, "proc/self/cgroup")) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		mount, name := "sys/fs/cgroup", "memory.max"
		if slices.Contains(strings.Split(controllers, ","), "memory") {
			mount, name = "sys/fs/cgroup/"+controllers, "memory.limit_in_bytes"
		} else if controllers != "" {
			continue
		}
		for group = path.Clean("/" + group); group != "/"; group = path.Dir(group) {
			files = append(files, path.Join(mount, group, name))
		}
		files = append(files, path.Join(mount, name))
	}
	return files
}

// numberAfter returns the number that follows key at the start of a line, unless a word such as "unlimited" does.
func numberAfter(root fs.FS, file, key string) (float64, bool) {
	for line := range strings.Lines(contentOf(root, file)) {
		rest, hasKey := strings.CutPrefix(line, key)
		words := strings.Fields(rest)
		if hasKey && len(words) > 0 {
			v, err := strconv.ParseUint(words[0], 10, 64)
			return float64(v), err == nil
		}
	}
	return 0, false
}

func contentOf(root fs.FS, file string) string {
	content, _ := fs.ReadFile(root, file) // a file that cannot be read sets no cap
	return string(content)
}

package main

import (
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
)

// memoryCap is the tightest limit on the process's memory. The zero value is none.
type memoryCap struct {
	source string  // such as "ulimit -v"
	room   float64 // the bytes that it leaves for data
}

// countsFreed reports a cap on mappings, which Go never gives back.
func (c memoryCap) countsFreed() bool { return strings.HasPrefix(c.source, "ulimit") }

// learnCap reads Linux's /proc and /sys under root. Other systems have no such files, and so no cap.
func learnCap(root fs.FS) memoryCap {
	const (
		kB      = 1 << 10
		arena   = 64 << 20 // Go takes address space in such steps
		buffers = 8 << 20
		usable  = 0.97 // the rest is the runtime's bookkeeping
	)
	var tightest memoryCap
	consider := func(source, file, key, usageKey string, reserve float64) {
		limit, isSet := numberAfter(root, file, key)
		if !isSet || limit >= 1<<62 { // cgroup v1 writes "none" as a huge number
			return
		}
		used, _ := numberAfter(root, "proc/self/status", usageKey)
		// Whatever the cap, the heap that the process starts with holds a small input.
		room := max(usable*(limit-kB*used-reserve), 1<<20)
		if tightest.source == "" || room < tightest.room {
			tightest = memoryCap{source, room}
		}
	}
	consider("ulimit -v", "proc/self/limits", "Max address space", "VmSize:", arena+buffers)
	consider("ulimit -d", "proc/self/limits", "Max data size", "VmData:", buffers)
	for _, file := range cgroupLimitFiles(root) {
		consider("the cgroup's limit", file, "", "VmRSS:", buffers)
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
		if words := strings.Fields(rest); hasKey && len(words) > 0 {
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

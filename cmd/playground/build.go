package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

const module = "github.com/opscale/opscale"

// build writes the page into the folder, and leaves other files there alone.
func build(out string) error {
	root, err := runGo(nil, "list", "-m", "-f", "{{.Dir}}", module)
	if err != nil {
		return err
	}
	err = os.MkdirAll(out, 0o755)
	if err != nil {
		return err
	}
	err = copyStatic(root, out)
	if err != nil {
		return err
	}
	err = writeHalfSteps(root, out)
	if err != nil {
		return err
	}
	target := []string{"GOOS=js", "GOARCH=wasm", "CGO_ENABLED=0"}
	wasm := filepath.Join(out, "opscale.wasm")
	_, err = runGo(target, "build", "-trimpath", "-ldflags", "-s -w", "-o", wasm, module+"/cmd/playground/wasm")
	return err
}

// copyStatic copies the page's own files, and the loader that belongs to this version of Go.
func copyStatic(root, out string) error {
	goroot, err := runGo(nil, "env", "GOROOT")
	if err != nil {
		return err
	}
	static := filepath.Join(root, "cmd", "playground", "static")
	entries, err := os.ReadDir(static)
	if err != nil {
		return err
	}
	paths := []string{filepath.Join(goroot, "lib", "wasm", "wasm_exec.js")}
	for _, entry := range entries {
		paths = append(paths, filepath.Join(static, entry.Name()))
	}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		err = os.WriteFile(filepath.Join(out, filepath.Base(path)), content, 0o644)
		if err != nil {
			return err
		}
	}
	return nil
}

func writeHalfSteps(root, out string) error {
	steps, err := cutHalfSteps(root)
	if err != nil {
		return err
	}
	content, err := json.Marshal(steps)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(out, "half-steps.json"), content, 0o644)
}

func runGo(env []string, args ...string) (string, error) {
	command := exec.Command("go", args...)
	command.Env = append(os.Environ(), env...)
	command.Stderr = os.Stderr
	output, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w", args[0], err)
	}
	return strings.TrimSpace(string(output)), nil
}

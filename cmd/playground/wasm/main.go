//go:build js && wasm

// Command wasm gives the playground's worker one function, opscaleAnswer, from JSON to JSON.
package main

import (
	"syscall/js"

	"github.com/opscale/opscale/cmd/playground/internal/scenes"
)

func main() {
	js.Global().Set("opscaleAnswer", js.FuncOf(func(_ js.Value, args []js.Value) any {
		return string(scenes.Answer([]byte(args[0].String())))
	}))
	select {}
}

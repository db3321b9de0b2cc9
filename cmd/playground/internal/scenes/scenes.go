// Package scenes computes every number that the playground shows. It is plain Go,
// so the page's WebAssembly and the native tests run the same code.
package scenes

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/opscale/opscale/scaling"
)

// Request is one question from the page. One of its fields is set.
type Request struct {
	Plane  *PlaneSettings
	Relax  *RelaxSettings
	Rates  *RatesSettings
	Levels *Instance
	Absorb *AbsorbSettings
}

// Answer replies to the request in JSON: with the scene's result, or with an object that holds only Error.
func Answer(request []byte) []byte {
	reply, err := dispatch(request)
	if err != nil {
		reply, _ = json.Marshal(struct{ Error string }{err.Error()}) // a string always encodes
	}
	return reply
}

func dispatch(request []byte) ([]byte, error) {
	var r Request
	err := json.Unmarshal(request, &r)
	if err != nil {
		return nil, err
	}
	switch {
	case r.Plane != nil:
		return encode(Plane(*r.Plane))
	case r.Relax != nil:
		return encode(Relax(*r.Relax))
	case r.Rates != nil:
		return encode(Rates(*r.Rates))
	case r.Levels != nil:
		return encode(Levels(*r.Levels))
	case r.Absorb != nil:
		return encode(Absorb(*r.Absorb))
	}
	return nil, errors.New("the request names no scene")
}

func encode[View PlaneView | RelaxView | RatesView | LevelsView | Curve](view View, err error) ([]byte, error) {
	if err != nil {
		return nil, err
	}
	return json.Marshal(view)
}

func methodAmong(name string, allowed ...scaling.Method) (scaling.Method, error) {
	method, err := scaling.ParseMethod(name)
	if err != nil {
		return method, err
	}
	if !slices.Contains(allowed, method) {
		return method, fmt.Errorf("this scene runs only %v, not %s", allowed, name)
	}
	return method, nil
}

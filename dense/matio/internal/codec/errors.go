package codec

import (
	"errors"
	"fmt"

	"github.com/opscale/opscale/internal/advice"
)

// errorAt returns a refusal with its place. The column may be 0.
func errorAt(line, column int, cause error) error {
	return &advice.Error{Line: line, Column: column, Cause: cause}
}

// asRefusal returns a copy of err if it has the type, and otherwise makes it the cause.
func asRefusal(err error) *advice.Error {
	var refusal *advice.Error
	if !errors.As(err, &refusal) {
		return &advice.Error{Cause: err}
	}
	clone := *refusal
	return &clone
}

// offerArray adds Options.Array to err as a remedy.
func offerArray(err error, effect string) error {
	refusal := asRefusal(err)
	refusal.Remedies = []advice.Remedy{{Option: "Array", Effect: effect}}
	return refusal
}

func noNamedArrays(what string) error {
	cause := fmt.Errorf("this is %s, which has no named arrays", what)
	return offerArray(cause, "picks from an .npz, a JSON object or an Octave file")
}

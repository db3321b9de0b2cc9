package advice

// Oversized is the refusal of an array whose shape a file declares. It lets a caller work out what the array needs.
type Oversized struct {
	Shape     []int
	IsComplex bool
	Cause     error
}

func (e *Oversized) Error() string { return e.Cause.Error() }

// Unwrap returns the cause.
func (e *Oversized) Unwrap() error { return e.Cause }

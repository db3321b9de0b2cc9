package advice

// UnknownMargin is the refusal of a name for targets that no line of the table has.
// It lets a caller say what else the name might have stood for.
type UnknownMargin struct {
	Name string // in quotes
	Line string // "row" or "column"
}

func (e *UnknownMargin) Error() string { return e.Name + " is not a " + e.Line + " of this table" }

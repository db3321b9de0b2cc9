package codec

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"strings"
)

// WriteJSON writes one object of nested lists, with a row on each line.
func WriteJSON(w io.Writer, arrays []Output) error {
	out := newWriter(w)
	fmt.Fprint(out, "{")
	for i, a := range arrays {
		name, err := json.Marshal(a.Name)
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "%s\n  %s: ", commaBefore(i), name)
		err = a.writeJSON(out)
		if err != nil {
			return fmt.Errorf("array %s: %w", name, err)
		}
	}
	fmt.Fprint(out, "\n}\n")
	return out.Flush()
}

func (a Output) writeJSON(out *bufio.Writer) error {
	if a.Texts == nil {
		return a.writeList(out, 0, 0)
	}
	list, err := json.Marshal(a.Texts)
	_, _ = out.Write(list)
	return err
}

// writeList writes one of the lists along an axis. They are counted through the whole array.
func (a Output) writeList(out *bufio.Writer, axis, list int) error {
	_ = out.WriteByte('[')
	if axis == len(a.Shape)-1 {
		err := a.writeRow(out, list, `"`)
		if err != nil {
			return err
		}
		return out.WriteByte(']')
	}
	indent := strings.Repeat("  ", axis+1)
	for i := range a.Shape[axis] {
		fmt.Fprint(out, commaBefore(i), "\n  ", indent)
		err := a.writeList(out, axis+1, list*a.Shape[axis]+i)
		if err != nil {
			return err
		}
	}
	fmt.Fprint(out, "\n", indent, "]")
	return nil
}

package dense

import "fmt"

// Tensor is an array with any number of axes. The last index varies fastest.
type Tensor struct {
	Shape []int
	Data  []float64
}

// Validate returns an error unless every axis has a positive length, and Data has an entry for each index.
func (t Tensor) Validate() error {
	rest := len(t.Data)
	for _, length := range t.Shape {
		if length < 1 {
			return fmt.Errorf("the shape %v is empty", t.Shape)
		}
		if rest%length != 0 {
			rest = 0
		}
		rest /= length
	}
	if rest != 1 {
		return fmt.Errorf("%d numbers do not fill the shape %v", len(t.Data), t.Shape)
	}
	return nil
}

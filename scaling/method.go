package scaling

import (
	"fmt"
	"strings"

	"github.com/opscale/opscale/scaling/internal/operator"
)

// Method selects the algorithm. The FPI forms work on the input and lose
// accuracy like κ²; the OSI forms absorb each factor into a working copy and
// lose it like κ.
type Method int

// The default solver, and the paper's Algorithms 1 to 6 under their numbers.
const (
	Auto Method = iota
	FPI
	OSI
	FPICholeskySOR
	OSICholeskySOR
	FPIGeodesicSOR
	OSIGeodesicSOR
)

// halfStep updates one side. A sweep is one on each.
type halfStep func(s *side, omega float64) error

// algorithm is what the driver needs to know of a method.
type algorithm struct {
	name     string
	halfStep halfStep
	first    operator.Side
	absorbs  bool
	relaxes  bool
	root     operator.Root // unless Options.Factor says otherwise
}

var algorithms = [...]algorithm{
	Auto:           {name: "auto", absorbs: true, first: operator.Right},
	FPI:            {name: "fpi", halfStep: fpi},
	OSI:            {name: "osi", halfStep: osi, absorbs: true},
	FPICholeskySOR: {name: "fpi-cholesky-sor", halfStep: fpiCholeskySOR, relaxes: true},
	OSICholeskySOR: {name: "osi-cholesky-sor", halfStep: osiCholeskySOR, absorbs: true, relaxes: true},
	FPIGeodesicSOR: {name: "fpi-geodesic-sor", halfStep: fpiGeodesicSOR, relaxes: true, root: operator.Sqrt},
	OSIGeodesicSOR: {name: "osi-geodesic-sor", halfStep: osiGeodesicSOR, absorbs: true, relaxes: true, root: operator.Sqrt},
}

func (m Method) isKnown() bool { return m >= 0 && int(m) < len(algorithms) }

// String returns the method's name on the command line, such as "osi-cholesky-sor".
func (m Method) String() string {
	if !m.isKnown() {
		return fmt.Sprintf("Method(%d)", int(m))
	}
	return algorithms[m].name
}

// ParseMethod is the inverse of [Method.String].
func ParseMethod(name string) (Method, error) {
	names := make([]string, len(algorithms))
	for m, a := range algorithms {
		if a.name == name {
			return Method(m), nil
		}
		names[m] = a.name
	}
	return Auto, invalid(fmt.Sprintf("unknown method %q: use one of %s", name, strings.Join(names, ", ")))
}

// Factor selects the C in each decomposition G = CCᵀ of a Gram sum.
type Factor int

const (
	// DefaultFactor is the method's own: Sqrt for the geodesic methods, Cholesky for the others.
	DefaultFactor Factor = iota
	// Cholesky is the lower triangular factor. With OSIGeodesicSOR it gives Remark 2.5.
	Cholesky
	// Sqrt is the positive definite root. With the two Cholesky-SOR methods it gives Remark 2.3.
	Sqrt
)

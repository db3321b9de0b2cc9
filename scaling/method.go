package scaling

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/opscale/opscale/scaling/internal/paper"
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

func (m Method) isKnown() bool { return m >= 0 && int(m) < len(paper.Algorithms) }

// String returns the method's name on the command line, such as "osi-cholesky-sor".
func (m Method) String() string {
	if !m.isKnown() {
		return fmt.Sprintf("Method(%d)", int(m))
	}
	return cmp.Or(paper.Algorithms[m].Name, "auto")
}

// ParseMethod is the inverse of [Method.String].
func ParseMethod(name string) (Method, error) {
	var names []string
	for m := Auto; m.isKnown(); m++ {
		if m.String() == name {
			return m, nil
		}
		names = append(names, m.String())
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

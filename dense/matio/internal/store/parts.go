package store

// Parts collects numbers. It keeps no imaginary parts until one of them is complex.
type Parts struct{ Re, Im Growing[float64] }

// AddComplex appends a complex number. The real ones before it get imaginary parts of 0.
func (p *Parts) AddComplex(re, im float64) {
	p.pad()
	p.Re.Add(re)
	p.Im.Add(im)
}

func (p *Parts) pad() {
	for p.Im.Len() < p.Re.Len() {
		p.Im.Add(0)
	}
}

// Extra is how many more numbers these count as for being complex.
func (p *Parts) Extra() int {
	if p.Im.Len() == 0 {
		return 0
	}
	return p.Re.Len()
}

// Take returns all the parts and empties p.
func (p *Parts) Take() (re, im []float64) {
	if p.Im.Len() > 0 {
		p.pad()
	}
	return p.Re.Take(), p.Im.Take()
}

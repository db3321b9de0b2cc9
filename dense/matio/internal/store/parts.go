package store

// parts collects numbers. It keeps no imaginary parts until one of them is complex.
type Parts struct{ Re, im Growing[float64] }

func (p *Parts) AddComplex(re, im float64) {
	p.pad()
	p.Re.Add(re)
	p.im.Add(im)
}

func (p *Parts) pad() {
	for p.im.Len() < p.Re.Len() {
		p.im.Add(0)
	}
}

// extra is how many more numbers these count as for being complex.
func (p *Parts) Extra() int {
	if p.im.Len() == 0 {
		return 0
	}
	return p.Re.Len()
}

// take returns all the parts and empties p.
func (p *Parts) Take() (re, im []float64) {
	if p.im.Len() > 0 {
		p.pad()
	}
	return p.Re.Take(), p.im.Take()
}

package cells

// The three walks over the records. Each forms a term for every record, and sums the terms over the entries of
// the joints in summed. A walk is a view of the records, so that running it allocates nothing.
type (
	measuring Records
	carrying  Records
	changing  Records
)

// recordsPerBlock keeps a block's numbers in the nearest cache, while each joint reads them in turn.
const recordsPerBlock = 512

// Visit scales the working copy by the tables of all joints.
func (r *measuring) Visit(first, end int, own []float64) {
	for ; first < end; first += recordsPerBlock {
		scaled := r.scaled[first:min(first+recordsPerBlock, end)]
		source := r.working[first:]
		for _, j := range r.joints {
			multiplyByCode(scaled, source, j.table, j.codes[first:])
			source = scaled
		}
		tally(own, scaled, r.summed, first)
	}
}

// Visit multiplies the scaled records by the table of the joint that has just stepped.
func (r *carrying) Visit(first, end int, own []float64) {
	for ; first < end; first += recordsPerBlock {
		scaled := r.scaled[first:min(first+recordsPerBlock, end)]
		multiplyByCode(scaled, scaled, r.stepped.table, r.stepped.codes[first:])
		tally(own, scaled, r.summed, first)
	}
}

// Visit takes each scaled record times its move, which is the sum of all joints' tables.
func (r *changing) Visit(first, end int, own []float64) {
	var block [recordsPerBlock]float64
	for ; first < end; first += recordsPerBlock {
		changes := block[:min(recordsPerBlock, end-first)]
		clear(changes)
		for _, j := range r.joints {
			addByCode(changes, j.table, j.codes[first:])
		}
		for i, scaled := range r.scaled[first:][:len(changes)] {
			changes[i] *= scaled
		}
		tally(own, changes, r.summed, first)
	}
}

// tally adds the terms of the records from first on to the joints' sums, which lie end to end.
func tally(sums, terms []float64, joints []*joint, first int) {
	for _, j := range joints {
		for i, code := range j.codes[first:][:len(terms)] {
			sums[code] += terms[i]
		}
		sums = sums[len(j.table):]
	}
}

// multiplyByCode sets dst[i] = src[i]·table[codes[i]] over the length of dst.
func multiplyByCode(dst, src, table []float64, codes []int32) {
	src = src[:len(dst)]
	for i, code := range codes[:len(dst)] {
		dst[i] = src[i] * table[code]
	}
}

// addByCode adds table[codes[i]] to dst[i] over the length of dst.
func addByCode(dst, table []float64, codes []int32) {
	for i, code := range codes[:len(dst)] {
		dst[i] += table[code]
	}
}

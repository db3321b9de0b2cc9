package cells

import "github.com/opscale/opscale/linalg"

// recordsPerBlock keeps a block's numbers in the nearest cache, while each joint reads them in turn.
const recordsPerBlock = 512

// recordBands sums over the records on all threads. Each band of records has partial sums of its own. The bands
// depend on the shape alone and are added in order, so the number of threads does not change a bit.
type recordBands struct {
	records int
	threads *linalg.Workspace
	partial [][]float64 // for each band, the joints' tables end to end
	scratch [][]float64 // a block for each band
}

func newRecordBands(records int, joints []*joint, threads *linalg.Workspace) *recordBands {
	const leastRecords, mostBands = 1 << 15, 32
	entries := 0
	for _, j := range joints {
		entries += len(j.sums)
	}
	count := max(1, min(records/leastRecords, records/entries/16, mostBands))
	b := &recordBands{records: records, threads: threads}
	for range count {
		b.partial = append(b.partial, make([]float64, entries))
		b.scratch = append(b.scratch, make([]float64, min(records, recordsPerBlock)))
	}
	return b
}

// blockTerms returns a number for each of the records from first to end. It may put them in scratch.
type blockTerms func(first, end int, scratch []float64) []float64

// sum sets dst(j), for each of the joints, to the sums of the terms over its entries.
func (b *recordBands) sum(joints []*joint, dst func(*joint) []float64, terms blockTerms) {
	b.threads.Each(len(b.partial), func(band, _ int, _ *linalg.Workspace) { b.sumBand(band, joints, terms) })
	offset := 0
	for _, j := range joints {
		sums := dst(j)
		clear(sums)
		for _, partial := range b.partial {
			for entry, v := range partial[offset:][:len(sums)] {
				sums[entry] += v
			}
		}
		offset += len(sums)
	}
}

func (b *recordBands) sumBand(band int, joints []*joint, terms blockTerms) {
	perBand := (b.records-1)/len(b.partial) + 1
	bandEnd := min((band+1)*perBand, b.records)
	clear(b.partial[band])
	for first := band * perBand; first < bandEnd; first += recordsPerBlock {
		end := min(first+recordsPerBlock, bandEnd)
		block := terms(first, end, b.scratch[band][:end-first])
		partial := b.partial[band]
		for _, j := range joints {
			tally(partial, block, j.codes[first:end])
			partial = partial[len(j.sums):]
		}
	}
}

// tally adds each term to the sum that its code picks.
func tally(sums, terms []float64, codes []int32) {
	terms = terms[:len(codes)]
	for i, code := range codes {
		sums[code] += terms[i]
	}
}

// multiplyByCode sets dst[i] = src[i]·table[codes[i]].
func multiplyByCode(dst, src, table []float64, codes []int32) {
	dst, src = dst[:len(codes)], src[:len(codes)]
	for i, code := range codes {
		dst[i] = src[i] * table[code]
	}
}

// addByCode adds table[codes[i]] to dst[i].
func addByCode(dst, table []float64, codes []int32) {
	dst = dst[:len(codes)]
	for i, code := range codes {
		dst[i] += table[code]
	}
}

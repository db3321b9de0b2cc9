package cells_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/cells"
)

// plainRecords does what Records do, a record and a margin at a time.
type plainRecords struct {
	weights []float64
	codes   [][]int32
	margins []*cells.Margin
}

func drawRecords(count int, sizes ...int) plainRecords {
	random := rand.New(rand.NewPCG(1, 2))
	var p plainRecords
	for range count {
		p.weights = append(p.weights, math.Exp(random.NormFloat64()))
	}
	for _, size := range sizes {
		codes, targets := make([]int32, count), make([]float64, size)
		for i := range codes {
			codes[i] = int32(random.IntN(size))
			if i < size {
				codes[i] = int32(i)
			}
			targets[codes[i]] += random.Float64()
		}
		p.codes = append(p.codes, codes)
		p.margins = append(p.margins, cells.NewMargin(targets, nil))
	}
	return p
}

// sums returns margin m's sums of each scaled record times a term.
func (p plainRecords) sums(m int, term func(record int) float64) []float64 {
	sums := make([]float64, len(p.margins[m].Targets))
	for i, scaled := range p.weights {
		for other, margin := range p.margins {
			scaled *= margin.Factor(int(p.codes[other][i])).Float()
		}
		sums[p.codes[m][i]] += scaled * term(i)
	}
	return sums
}

func (p plainRecords) measure(m int) {
	for c, sum := range p.sums(m, func(int) float64 { return 1 }) {
		p.margins[m].Ratios[c] = sum / p.margins[m].Targets[c]
	}
}

// recordShapes have one joint, a joint for each margin, and several bands of mixed joints.
var recordShapes = [][]int{{500, 2, 3, 4}, {20, 5, 4, 3}, {70_000, 3, 5, 700, 2, 4, 7}}

func TestRecordsSweepAsOneMarginAfterAnother(t *testing.T) {
	for _, shape := range recordShapes {
		plain := drawRecords(shape[0], shape[1:]...)
		posed := drawRecords(shape[0], shape[1:]...)
		records := cells.NewRecords(posed.weights, posed.codes, posed.margins, linalg.NewWorkspace(2))
		for step, count := range []int{len(plain.margins), 1, 2, 0, len(plain.margins)} {
			if step == 3 {
				records.Rebuild()
			}
			records.Sweep(count, 1.2)
			for m := count - 1; m >= 0; m-- {
				plain.measure(m)
				plain.margins[m].Update(1.2)
			}
			for m, margin := range plain.margins {
				plain.measure(m)
				assert.InEpsilonSlice(t, margin.Ratios, posed.margins[m].Ratios, float64(shape[0]+100)*0x1p-52)
			}
		}
		assert.Equal(t, plain.weights, posed.weights)
	}
}

func TestRecordsHessianIsItsDefinition(t *testing.T) {
	for _, shape := range recordShapes {
		p := drawRecords(shape[0], shape[1:]...)
		records := cells.NewRecords(p.weights, p.codes, p.margins, linalg.NewWorkspace(2))
		records.Sweep(len(p.margins), 1)
		var z, want []float64
		moves := make([]float64, len(p.weights))
		for m, margin := range p.margins[1:] {
			first := len(z)
			for range margin.Targets {
				z = append(z, math.Sin(float64(len(z))))
			}
			for i, c := range p.codes[m+1] {
				moves[i] += z[first+int(c)] / math.Sqrt(margin.Targets[c])
			}
		}
		moved := p.sums(0, func(i int) float64 { return moves[i] })
		for i, c := range p.codes[0] {
			moves[i] -= moved[c] / p.margins[0].Targets[c]
		}
		for m, margin := range p.margins[1:] {
			for c, change := range p.sums(m+1, func(i int) float64 { return moves[i] }) {
				want = append(want, change/math.Sqrt(margin.Targets[c]))
			}
		}
		got := make([]float64, len(z))
		records.Hessian(got, z)
		assert.InDeltaSlice(t, want, got, float64(shape[0]+100)*0x1p-52)
	}
}

func TestRecordsPeaksLeaveOutTheirOwnFactor(t *testing.T) {
	margins := []*cells.Margin{cells.NewMargin([]float64{1, 1}, nil), cells.NewMargin([]float64{1, 1}, nil)}
	records := cells.NewRecords([]float64{1, 8, 4}, [][]int32{{0, 0, 1}, {0, 1, 1}}, margins, linalg.NewWorkspace(1))
	margins[0].SetFactor(0, cells.Widen(5, 0))
	margins[1].SetFactor(0, cells.Widen(1, 5000))
	peaks := slices.Repeat([]float64{1e9}, 2)
	records.Peaks(peaks, 0)
	assert.InEpsilonSlice(t, []float64{5000 * math.Ln2, math.Log(4)}, peaks, 0x1p-50)
}

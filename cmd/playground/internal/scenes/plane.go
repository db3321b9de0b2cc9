package scenes

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/frame"
)

const (
	planeSweeps          = 15
	minArrows, maxArrows = 3, 9
)

// PlaneSettings are the controls of the scene "What scaling does".
type PlaneSettings struct {
	Arrows []Arrow
	// Method is an OSI form, and Omega its relaxation if it has one.
	Method string
	Omega  float64
}

// PlaneView holds the input and the state after each half step, left ones at the odd indices.
type PlaneView struct {
	States []PlaneState
	// Witness is set if no scaling exists.
	Witness *Witness
	// IsOnEdge says that a scaling exists only in the limit.
	IsOnEdge bool
	// Breakdown says why the states end early, if they do.
	Breakdown string
}

// Witness is a line that holds more than half of the vectors.
type Witness struct {
	// Vectors counts from 0.
	Vectors []int
}

// Plane runs an OSI form on the matrices x_i·e_iᵀ/√k.
func Plane(s PlaneSettings) (PlaneView, error) {
	method, err := methodAmong(s.Method, scaling.OSI, scaling.OSICholeskySOR, scaling.OSIGeodesicSOR)
	if err != nil {
		return PlaneView{}, err
	}
	if len(s.Arrows) < minArrows || len(s.Arrows) > maxArrows {
		return PlaneView{}, fmt.Errorf("give %d to %d vectors, not %d", minArrows, maxArrows, len(s.Arrows))
	}
	options := scaling.Options{Method: method, Threads: 1}
	if method != scaling.OSI {
		options.Omega = s.Omega
	}
	table := tableOf(s.Arrows)
	linalg.Scale(table, 1/math.Sqrt(float64(table.Rows)))
	iteration, err := scaling.NewIteration(bench.RankOne(table), options)
	if err != nil {
		return PlaneView{}, err
	}

	view := PlaneView{Witness: findWitness(table), IsOnEdge: isOnEdge(s.Arrows)}
	err = view.record(iteration.Iterate().Scaled, nil)
	if err != nil {
		return view, err
	}
	isOneLine := view.Witness != nil && len(view.Witness.Vectors) == table.Rows
	if isOneLine {
		view.Breakdown = "the vectors span only a line, so the left Gram sum has no inverse"
		return view, nil
	}
	for range planeSweeps {
		err := view.sweep(iteration)
		if err != nil {
			view.Breakdown = err.Error()
			break
		}
	}
	return view, nil
}

// sweep records two half steps. The state between them is the earlier iterate times the sweep's L̄.
func (v *PlaneView) sweep(iteration *scaling.Iteration) error {
	before := iteration.Iterate().Scaled
	err := iteration.Step()
	if err != nil {
		return err
	}
	after := iteration.Iterate()
	w := linalg.NewWorkspace(1)
	between := make([]dense.Matrix, len(before))
	for i, a := range before {
		between[i] = dense.New(a.Rows, a.Cols)
		w.Mul(between[i], linalg.General(after.StepL), linalg.General(a))
	}
	weights := make([]float64, len(before))
	for i := range weights {
		weights[i] = after.StepR.At(i, i)
	}
	err = v.record(between, [][]float64{after.StepL.Row(0), after.StepL.Row(1)})
	if err != nil {
		return err
	}
	return v.record(after.Scaled, [][]float64{weights})
}

func (v *PlaneView) record(matrices []dense.Matrix, update [][]float64) error {
	state, err := stateOf(matrices)
	if err != nil {
		return err
	}
	state.Update = update
	v.States = append(v.States, state)
	return nil
}

func findWitness(table dense.Matrix) *Witness {
	result, err := frame.Solve(context.Background(), table, scaling.Options{Threads: 1, MaxIter: 200})
	if !errors.Is(err, scaling.ErrNotScalable) {
		return nil
	}
	witness := &Witness{Vectors: result.Fault.Rows}
	hasRankOne := len(witness.Vectors) == 0
	if hasRankOne {
		for i := range table.Rows {
			witness.Vectors = append(witness.Vectors, i)
		}
	}
	return witness
}

// isOnEdge reports whether one line holds exactly half of the arrows, and no second line the other half.
func isOnEdge(arrows []Arrow) bool {
	counts := map[int]int{}
	fullest := 0
	for _, arrow := range arrows {
		counts[arrow.line()]++
		fullest = max(fullest, counts[arrow.line()])
	}
	return 2*fullest == len(arrows) && len(counts) > 2
}

package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
)

// tensorOf returns a real array, without a copy.
func tensorOf(data matio.Data) (dense.Tensor, error) {
	if data.Imag != nil {
		return dense.Tensor{}, errors.New("the tensors are complex; only matrices may be")
	}
	return dense.Tensor{Shape: data.Shape, Data: data.Values}, nil
}

func solveTensor(ctx context.Context, data matio.Data, options scaling.Options) (outcome, error) {
	t, err := tensorOf(data)
	if err != nil {
		return outcome{}, err
	}
	r, err := scaling.SolveTensor(ctx, t, options)
	if r.Status == scaling.Invalid {
		return outcome{}, err
	}
	o := outcome{Report: r.Report, input: describeStack(t.Shape)}
	o.addNumbered("factor", r.Factors)
	o.arrays = append(o.arrays, matio.Tensor("scaled", r.Scaled))
	o.addTensorWitness(r.Witness, r.Axes)
	return o, err
}

// addNumbered writes the matrices as name_1, name_2, ...
func (o *outcome) addNumbered(name string, matrices []dense.Matrix) {
	for j, a := range matrices {
		o.addMatrix(fmt.Sprint(name, "_", j+1), ofReal(a))
	}
}

// addTensorWitness passes over a nil witness. It counts the axes from 1, as the factors' names do.
func (o *outcome) addTensorWitness(w *scaling.Witness, axes [2]int) {
	if w != nil {
		o.addWitness(fmt.Sprintf("along axes %d and %d, %s", axes[0]+1, axes[1]+1, stackWitness), ofReal(w.U), ofReal(w.V))
		o.arrays = append(o.arrays, matio.Vector("axes", []float64{float64(axes[0] + 1), float64(axes[1] + 1)}))
	}
}

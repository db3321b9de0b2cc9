package main

import (
	"context"
	"flag"
	"fmt"
	"math"

	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/brascamplieb"
)

var brascampLiebCommand = command{
	name: "brascamp-lieb", operand: "FILE", summary: "best constant in a Brascamp-Lieb inequality",
	details: `Finds the supremum over positive definite X_j of
  sqrt(prod det(X_j)^p_j / det(sum p_j B_j' X_j B_j)).
FILE is JSON: {"maps": [B_1, ...], "exponents": [p_1, ...]}. A map is a list of rows,
or a single row, and a number may be a string such as "2/3". --out gets exponents,
basis, the maps in geometric position map_1 ..., and X_1 .... An infinite constant
exits with 4, and --out then gets the subspace that breaks the inequality, if any.

Example:
  echo '{"maps": [[1,0], [0,1], [1,-1]], "exponents": ["2/3", "2/3", "2/3"]}' |
    opscale brascamp-lieb -`,
	setup: func(flags *flag.FlagSet) action {
		var d datum
		s := newSolver(flags)
		s.decode = d.decode
		return s.action(d.solve)
	},
}

func (d *datum) solve(ctx context.Context, _ matio.Data, options scaling.Options) (outcome, error) {
	r, err := brascamplieb.Constant(ctx, d.maps, d.exponents, options)
	if r.Status == scaling.Invalid {
		return outcome{}, err
	}
	input := fmt.Sprintf("%s on a space of dimension %d", counted(len(d.maps), "map", "maps"), d.maps[0].Cols)
	o := outcome{Report: r.Report, input: input}
	o.arrays = append(o.arrays, matio.Vector("exponents", r.Exponents))
	o.addMatrix("basis", ofReal(r.Basis))
	o.addMatrix("subspace", ofReal(r.Subspace))
	o.addNumbered("map", r.Maps)
	o.addNumbered("X", r.X)
	o.figures.LogConstant = finite(r.LogConstant)
	switch {
	case o.figures.LogConstant == nil:
	case r.Constant < 0x1p-1022 || r.Constant > math.MaxFloat64:
		o.addDetail("constant", fmt.Sprintf("exp(%.12g)", r.LogConstant))
	case err != nil:
		o.figures.Constant = &r.Constant
		o.addDetail("constant", fmt.Sprintf("at least %.12g", r.Constant))
	default:
		o.figures.Constant = &r.Constant
		o.addDetail("constant", fmt.Sprintf("%.12g", r.Constant))
	}
	return o, err
}

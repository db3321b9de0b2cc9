package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"math"

	"github.com/opscale/opscale/cmd/opscale/internal/memory"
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
	memory: memory.Footprint{Number: 100, Row: 2700, Factor: 160},
	setup: func(flags *flag.FlagSet) task {
		b := &brascampLiebJob{solver: newSolver(flags)}
		return b.task(b.readDatum, b.solve)
	},
}

type brascampLiebJob struct {
	*solver
	datum datum
}

// readDatum leaves the numbers as text, which takes far less memory than many small maps do.
func (b *brascampLiebJob) readDatum(c *console, file string) (memory.Size, error) {
	limit := cmp.Or(b.reading.MaxElements, matio.DefaultMaxElements)
	mostBytes := 2 * int64(limit) // a digit and a comma
	err := c.withInput(file, func(in io.Reader) error {
		text, err := c.budget.ReadText(io.LimitReader(in, mostBytes+1))
		if err != nil {
			return err
		}
		if int64(len(text)) > mostBytes {
			const format = "%w: the text runs past 2 bytes for each number allowed, and the limit is %d numbers"
			return fmt.Errorf(format, matio.ErrTooLarge, limit)
		}
		b.datum, err = parseDatum(text)
		return err
	})
	if err != nil {
		return memory.Size{}, err
	}
	return b.datum.size(), nil
}

func (b *brascampLiebJob) solve(ctx context.Context, _ matio.Data, options scaling.Options) (outcome, error) {
	maps, exponents, err := b.datum.numbers()
	if err != nil {
		return outcome{}, err
	}
	r, err := brascamplieb.Constant(ctx, maps, exponents, options)
	if r.Status == scaling.Invalid {
		return outcome{}, err
	}
	o := outcome{Report: r.Report}
	o.input = fmt.Sprintf("%s on a space of dimension %d", counted(len(maps), "map", "maps"), maps[0].Cols)
	o.addArrays(matio.Vector("exponents", r.Exponents))
	o.addMatrix("basis", ofReal(r.Basis))
	o.addMatrix("subspace", ofReal(r.Subspace))
	o.addNumbered("map", r.Maps)
	o.addNumbered("X", r.X)
	o.figures.LogConstant = finite(r.LogConstant)
	isInRange := r.Constant >= 0x1p-1022 && r.Constant <= math.MaxFloat64
	switch {
	case o.figures.LogConstant == nil:
	case !isInRange:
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

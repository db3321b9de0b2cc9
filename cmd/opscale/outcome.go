package main

import (
	"fmt"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
)

// outcome is a solve's result, ready to be shown and written.
type outcome struct {
	scaling.Report
	input   string   // what was read, such as "7 matrices of 5 x 5"
	notes   []remark // how it was read
	details []remark // more lines for the summary
	arrays  []matio.Array
	sheet   sheet
	figures figures
}

// remark is a line of the summary.
type remark struct {
	Topic string `json:"topic"`
	Text  string `json:"text"`
}

// matrix is a real or a complex result, so that a command reports both with the same code.
type matrix struct {
	rows, cols    int
	values        dense.Matrix
	complexValues dense.Complex // takes the place of values
	isComplex     bool
}

func ofReal(a dense.Matrix) matrix { return matrix{rows: a.Rows, cols: a.Cols, values: a} }

func ofComplex(a dense.Complex) matrix {
	return matrix{rows: a.Rows, cols: a.Cols, complexValues: a, isComplex: true}
}

func (a matrix) array(name string) matio.Array {
	if a.isComplex {
		return matio.ComplexMatrix(name, a.complexValues)
	}
	return matio.Matrix(name, a.values)
}

func (o *outcome) addDetail(topic, text string) { o.details = append(o.details, remark{topic, text}) }

func (o *outcome) addArrays(arrays ...matio.Array) { o.arrays = append(o.arrays, arrays...) }

// addMatrix passes over a matrix that the solver did not return.
func (o *outcome) addMatrix(name string, a matrix) {
	if a.rows > 0 {
		o.addArrays(a.array(name))
	}
}

// addNumbered writes the matrices as name_1, name_2, ...
func (o *outcome) addNumbered(name string, matrices []dense.Matrix) {
	for j, a := range matrices {
		o.addMatrix(fmt.Sprint(name, "_", j+1), ofReal(a))
	}
}

const stackWitness = "V' A U = 0"

func (o *outcome) addWitness(equation string, u, v matrix) {
	o.addArrays(u.array("U"), v.array("V"))
	text := fmt.Sprintf("%s for U of %d x %d and V of %d x %d", equation, u.rows, u.cols, v.rows, v.cols)
	// Against prescribed spectra, a smaller block can be enough.
	isOverOne := u.cols*v.rows+v.cols*u.rows > u.rows*v.rows
	if isOverOne {
		text += fmt.Sprintf(", and %d/%d + %d/%d > 1", u.cols, u.rows, v.cols, v.rows)
	}
	o.addDetail("witness", text)
}

// addTensorWitness passes over a nil witness. It counts the axes from 1, as the factors' names do.
func (o *outcome) addTensorWitness(w *scaling.Witness, axes [2]int) {
	if w == nil {
		return
	}
	equation := fmt.Sprintf("along axes %d and %d, %s", axes[0]+1, axes[1]+1, stackWitness)
	o.addWitness(equation, ofReal(w.U), ofReal(w.V))
	o.addArrays(matio.Vector("axes", fromOne(axes[:])))
}

// addFault writes out the rows and columns at fault, counted from 1, if there are any.
// They take the place of the sheet, in which 0 stands for none.
func (o *outcome) addFault(fault *scaling.Fault) {
	if fault == nil {
		return
	}
	rows, columns := fromOne(fault.Rows), fromOne(fault.Columns)
	o.addArrays(matio.Vector("fault_rows", rows), matio.Vector("fault_columns", columns))
	table := dense.New(max(len(rows), len(columns)), 2)
	for side, numbers := range [][]float64{rows, columns} {
		for i, number := range numbers {
			table.Set(i, side, number)
		}
	}
	o.sheet = sheet{names: []string{"fault_row", "fault_column"}, matrix: ofReal(table)}
}

func fromOne(indices []int) []float64 {
	numbers := make([]float64, len(indices))
	for i, index := range indices {
		numbers[i] = float64(index + 1)
	}
	return numbers
}

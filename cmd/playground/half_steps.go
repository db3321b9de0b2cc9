package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"strings"

	"github.com/opscale/opscale/scaling"
)

// halfStep is what the page shows of one algorithm.
type halfStep struct {
	Path string
	// Left holds the clauses of the formula in the function's comment, and Right their mirror images.
	Left, Right []string
	// Remark is the comment's text after the formula.
	Remark string
	Code   string
}

// mirror turns the formula of a left half step into that of a right one.
var mirror = strings.NewReplacer(
	"A·RᵀR·Aᵀ", "Aᵀ·LᵀL·A", "A·Y·Aᵀ", "Aᵀ·X·A", "ĀĀᵀ", "ĀᵀĀ", "L̄·Ā", "Ā·R̄ᵀ", "L", "R", "X", "Y", "m", "n")

// cutHalfSteps reads the six algorithms from the checkout, and returns them by name.
func cutHalfSteps(root string) (map[string]halfStep, error) {
	steps := map[string]halfStep{}
	for method := scaling.FPI; method <= scaling.OSIGeodesicSOR; method++ {
		path := "scaling/internal/paper/" + strings.ReplaceAll(method.String(), "-", "_") + ".go"
		source, err := os.ReadFile(filepath.Join(root, path))
		if err != nil {
			return nil, err
		}
		step, err := cutHalfStep(path, source)
		if err != nil {
			return nil, err
		}
		steps[method.String()] = step
	}
	return steps, nil
}

// cutHalfStep takes the first function whose comment has an indented formula.
func cutHalfStep(path string, source []byte) (halfStep, error) {
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, path, source, parser.ParseComments)
	if err != nil {
		return halfStep{}, err
	}
	for _, declaration := range file.Decls {
		function, isFunction := declaration.(*ast.FuncDecl)
		if !isFunction {
			continue
		}
		_, indented, hasFormula := strings.Cut(function.Doc.Text(), "\n\t")
		if !hasFormula {
			continue
		}
		formula, remark, _ := strings.Cut(indented, "\n")
		formula = strings.TrimSuffix(formula, ".")
		const separator = ",    "
		start := positions.Position(function.Pos()).Offset
		end := positions.Position(function.End()).Offset
		return halfStep{
			Path:   path,
			Left:   strings.Split(formula, separator),
			Right:  strings.Split(mirror.Replace(formula), separator),
			Remark: strings.Join(strings.Fields(remark), " "),
			Code:   string(source[start:end]),
		}, nil
	}
	return halfStep{}, fmt.Errorf("%s has no function with a formula in its comment", path)
}

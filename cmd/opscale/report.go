package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"
)

// jsonReport is the object that --json prints. Its field names are a contract.
type jsonReport struct {
	Status     string   `json:"status"`
	Method     string   `json:"method"`
	Iterations int      `json:"iterations"`
	Passes     int      `json:"passes"`
	Residual   float64  `json:"residual"`
	Omega      float64  `json:"omega"`
	Seconds    float64  `json:"seconds"`
	Warnings   []string `json:"warnings"`
	Reading    []remark `json:"reading"`
	Message    string   `json:"message,omitempty"`
	figures
}

// figures are the fields that only some commands report.
type figures struct {
	ConditionL    *float64 `json:"condition_l,omitempty"`
	ConditionR    *float64 `json:"condition_r,omitempty"`
	LogCapacity   *float64 `json:"log_capacity,omitempty"`
	Constant      *float64 `json:"constant,omitempty"`
	LogConstant   *float64 `json:"log_constant,omitempty"`
	Cost          *float64 `json:"cost,omitempty"`
	Objective     *float64 `json:"objective,omitempty"`
	LogLikelihood *float64 `json:"log_likelihood,omitempty"`
	DesignEffect  *float64 `json:"design_effect,omitempty"`
}

// finite returns nil for a number that JSON cannot hold.
func finite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}

func printJSON(w io.Writer, result outcome, solveErr error) error {
	report := jsonReport{
		Status:     result.Status.String(),
		Method:     result.Method.String(),
		Iterations: result.Iterations,
		Passes:     result.Passes,
		Residual:   result.Residual,
		Omega:      result.Omega,
		Seconds:    result.Elapsed.Seconds(),
		Warnings:   append([]string{}, result.Warnings...), // never null
		Reading:    append([]remark{}, result.notes...),
		figures:    result.figures,
	}
	if solveErr != nil {
		report.Message = solveErr.Error()
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(report)
}

func printSummary(w io.Writer, result outcome, solveErr error, written []string) error {
	var text strings.Builder
	line := func(label, value string) { fmt.Fprintf(&text, "%-12s%s\n", label, printable(value)) }
	line("input", result.input)
	for _, note := range result.notes {
		line(note.Topic, note.Text)
	}
	if solveErr == nil {
		line("status", result.Status.String())
	} else {
		line("status", result.Status.String()+": "+solveErr.Error())
	}
	line("residual", fmt.Sprintf("%.2e", result.Residual))
	method := result.Method.String()
	if result.Omega != 1 {
		method += fmt.Sprintf(", omega %.3f", result.Omega)
	}
	line("method", method)
	work := counted(result.Iterations, "iteration", "iterations")
	if result.Passes != result.Iterations {
		work += " (" + counted(result.Passes, "pass", "passes") + ")"
	}
	line("work", work+" in "+shortDuration(result.Elapsed))
	for _, detail := range result.details {
		line(detail.Topic, detail.Text)
	}
	for _, warning := range result.Warnings {
		line("warning", warning)
	}
	if len(written) > 0 {
		line("wrote", strings.Join(written, ", "))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

package matio

import "github.com/opscale/opscale/internal/advice"

// Error is the type of every refusal by [Read]. It has the Line and Column, counted from 1, or 0 where they
// do not apply; the column's Name; the Cause, for [errors.Is]; and the Remedies that would lift it.
type Error = advice.Error

// Warning has the Text of a warning, and the Remedies that would read the file otherwise.
type Warning = advice.Warning

// Remedy names an Option, which is a field of [Options], a Value for it, and the Effect of that setting.
type Remedy = advice.Remedy

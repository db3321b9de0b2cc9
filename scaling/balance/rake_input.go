package balance

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/opscale/opscale/internal/advice"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/raking"
)

// surveyOf checks the input of [Rake], and says what it changed.
func surveyOf(
	margins []Margin, options RakeOptions, memory *arena.Arena,
) (survey raking.Survey, warnings []string, err error) {
	err = options.check()
	if err != nil {
		return survey, nil, err
	}
	if len(margins) == 0 || len(margins[0].Codes) == 0 {
		return survey, nil, ending.Invalid("raking needs at least one margin and one record")
	}
	records := len(margins[0].Codes)
	survey.Weights, err = options.startingWeights(records, memory)
	if err != nil {
		return survey, nil, err
	}
	survey.Codes = arena.Slice[[]int32](memory, len(margins))
	for m, margin := range margins {
		err = margin.check(m, records, memory)
		if err != nil {
			return survey, nil, err
		}
		survey.Codes[m] = margin.Codes
	}
	survey.Targets, warnings, err = options.reconcile(margins, memory)
	return survey, warnings, err
}

func (o RakeOptions) check() error {
	err := o.Validate()
	if err == nil && o.Method != scaling.Auto {
		return ending.Invalid(fmt.Sprintf("the method %v does not apply to raking: use auto", o.Method))
	}
	return err
}

func (o RakeOptions) startingWeights(records int, memory *arena.Arena) ([]float64, error) {
	if o.Weights == nil {
		return memory.Repeat(1, records), nil
	}
	if len(o.Weights) != records {
		return nil, ending.Invalid(fmt.Sprintf("there are %d starting weights for %d records", len(o.Weights), records))
	}
	i := slices.IndexFunc(o.Weights, isNoWeight)
	if i >= 0 {
		const format = "the starting weight of record %d is %v; it must be finite and not negative"
		return nil, ending.Invalid(fmt.Sprintf(format, i+1, o.Weights[i]))
	}
	return o.Weights, nil
}

func isNoWeight(v float64) bool { return v < 0 || math.IsNaN(v) || math.IsInf(v, 0) }

// check refuses the margin at an index, unless its targets are usable and match its records.
func (m Margin) check(index, records int, memory *arena.Arena) error {
	if len(m.Codes) != records {
		const format = "%s has %d codes, but the first margin has %d"
		return ending.Invalid(fmt.Sprintf(format, m.name(index), len(m.Codes), records))
	}
	c := slices.IndexFunc(m.Targets, isNoWeight)
	if c >= 0 {
		const format = "the target for %s is %v; it must be finite and not negative"
		return ending.Invalid(fmt.Sprintf(format, m.categories(index, []int{c}), m.Targets[c]))
	}

	var complaints []string
	untargeted, unused := m.mismatches(memory)
	if untargeted != nil {
		complaints = append(complaints, "there is no target for "+m.categories(index, untargeted))
	}
	if unused != nil {
		complaints = append(complaints, "there is a target but no record for "+m.categories(index, unused))
	}
	if complaints != nil {
		return ending.Invalid(strings.Join(complaints, ", and "))
	}

	total := cells.Total(m.Targets)
	if total == 0 || isNoWeight(total) {
		return ending.Invalid(fmt.Sprintf("the targets for %s must have a positive and finite total", m.name(index)))
	}
	return nil
}

// mismatches returns the codes that have no target, and those that have a positive target and no record.
func (m Margin) mismatches(memory *arena.Arena) (untargeted, unused []int) {
	isUsed := arena.Slice[bool](memory, len(m.Targets))
	for _, code := range m.Codes {
		if code >= 0 && int(code) < len(isUsed) {
			isUsed[code] = true
		} else {
			untargeted = append(untargeted, int(code))
		}
	}
	for code, target := range m.Targets {
		if target > 0 && !isUsed[code] {
			unused = append(unused, code)
		}
	}
	slices.Sort(untargeted)
	return slices.Compact(untargeted), unused
}

// reconcile returns targets that all have the first margin's total, and says which it scaled.
func (o RakeOptions) reconcile(
	margins []Margin, memory *arena.Arena,
) (targets [][]float64, warnings []string, err error) {
	const rounding = 1e-6 // that of float32, or of seven digits
	targets = arena.Slice[[]float64](memory, len(margins))
	wanted := cells.Total(margins[0].Targets)
	for m, margin := range margins {
		total := cells.Total(margin.Targets)
		gap := math.Abs(total-wanted) / wanted
		if gap <= min(ending.Tolerance(o.Options)/4, rounding) {
			targets[m] = margin.Targets
			continue
		}
		both := fmt.Sprintf("the targets total %.15g for %s but %.15g for %s",
			wanted, margins[0].name(0), total, margin.name(m))
		if gap > rounding && !o.Rescale {
			rescale := advice.Remedy{Option: "Rescale", Effect: "gives every margin the first one's total"}
			return nil, nil, ending.Advised(scaling.Invalid, ending.Invalid(both+"; they must be equal"), rescale)
		}
		targets[m] = memory.Floats(len(margin.Targets))
		for c, target := range margin.Targets {
			targets[m][c] = target / total * wanted
		}
		warnings = append(warnings, both+": scaled the latter to the first total")
	}
	return targets, warnings, nil
}

package scaling

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/home"
)

// Workspace keeps memory from one solve to the next. A repeated call that converges on real input,
// on one thread, allocates nothing. The exceptions are Precise, History, Spectra, warnings, and input so
// ill-conditioned that it needs a QR factorisation, a look for a witness or a residual in higher precision.
// Its zero value is ready, and only one goroutine may use it at a time.
//
// A result's memory belongs to the workspace until its next call, to which the result may be passed.
// Without Warm, a workspace gives the same bits as the package's functions, whatever it did before.
type Workspace struct {
	// Warm makes a call start from the last converged answer, if the shapes agree and Options.L0 and R0 are empty.
	// A bad start costs only time: a run that might end otherwise than a cold one is done again cold.
	// Report.Passes then counts both runs, and Options.Progress sees both.
	Warm bool

	home        home.Home
	last        array.Last
	isSingleUse bool
	scaled      []dense.Matrix // the list in the last Result
	shape       []int          // that in the last TensorResult
}

// once returns the workspace of a single call, which need not remember its answer.
func once() *Workspace { return &Workspace{isSingleUse: true} }

// spare keeps the next solve from overwriting the matrices, or their list, if they are part of the last result.
func (w *Workspace) spare(matrices []dense.Matrix) {
	isLastList := cap(matrices) > 0 && cap(w.scaled) > 0 && lastPlace(matrices) == lastPlace(w.scaled)
	if isLastList {
		w.home = home.Home{}
	}
	for i := range matrices {
		w.home.Spare(matrices[i].Data)
	}
}

func lastPlace(list []dense.Matrix) *dense.Matrix { return &list[:cap(list)][cap(list)-1] }

// begin takes back the memory of the last result, unless the options use it. Spare the input first.
func (w *Workspace) begin(options *Options) *linalg.Workspace {
	w.home.Spare(options.L0.Data)
	w.home.Spare(options.R0.Data)
	for _, spectrum := range options.Spectra {
		w.home.Spare(spectrum)
	}
	return w.home.Begin(options.Threads)
}

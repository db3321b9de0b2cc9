//go:build purego || !(amd64 || arm64)

package kernel

func (Set) alongSamples(_ sampleLoop, _, _, _ []float64, _ *float64) (done int) { return 0 }

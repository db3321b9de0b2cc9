// Package fuzz holds opscale's property tests and fuzz targets. It has no code of its own: its
// tests draw random problems and check, through the public API, each claim of
// the paper and each promise of the default solver.
//
// "go test" runs them with a fixed seed. "make fuzz" runs them long, with fresh seeds.
package fuzz

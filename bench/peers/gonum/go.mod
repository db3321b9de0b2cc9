module github.com/opscale/opscale/bench/peers/gonum

go 1.24.0

require (
	github.com/opscale/opscale v0.0.0
	gonum.org/v1/gonum v0.17.0
)

replace github.com/opscale/opscale => ../../..

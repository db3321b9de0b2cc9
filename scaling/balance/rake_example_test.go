package balance_test

import (
	"context"
	"fmt"

	"github.com/opscale/opscale/scaling/balance"
)

// Weight five respondents to a population's counts by sex and by age.
func ExampleRake() {
	margins := []balance.Margin{
		{Name: "sex", Labels: []string{"f", "m"}, Targets: []float64{52, 48}, Codes: []int32{0, 0, 0, 1, 1}},
		{Name: "age", Labels: []string{"young", "old"}, Targets: []float64{40, 60}, Codes: []int32{0, 0, 1, 0, 1}},
	}
	result, err := balance.Rake(context.Background(), margins, balance.RakeOptions{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.2f, design effect %.3f\n", result.Weights, result.DesignEffect)
	// Output:
	// [12.45 12.45 27.11 15.11 32.89], design effect 1.177
}

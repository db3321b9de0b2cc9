package matio_test

import (
	"fmt"
	"os"
	"strings"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
)

func ExampleRead() {
	data, err := matio.Read(strings.NewReader("[[[1, 2]], [[3, 4]]]"), matio.Options{})
	fmt.Println(data.Shape, data.Values, err)
	_, err = matio.Read(strings.NewReader("[[[1, 2]], [[3, null]]]"), matio.Options{})
	fmt.Println(err)
	// Output:
	// [2 1 2] [1 2 3 4] <nil>
	// line 1, column 17: matrix 2, row 1, entry 2: "null" is not a number
}

func ExampleWriteJSON() {
	err := matio.WriteJSON(os.Stdout, matio.Matrix("L", dense.Identity(2)))
	if err != nil {
		fmt.Println(err)
	}
	// Output:
	// {
	//   "L": [
	//     [1,0],
	//     [0,1]
	//   ]
	// }
}

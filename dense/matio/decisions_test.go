package matio_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/dense/matio"
)

// reading returns "row labels | column labels | rows of numbers", or the refusal. A " / " ends a line.
func reading(file string, options matio.Options) string {
	data, err := matio.Read(strings.NewReader(strings.ReplaceAll(file, " / ", "\n")+"\n"), options)
	if err != nil {
		return err.Error()
	}
	a, err := data.Matrix()
	if err != nil {
		return err.Error()
	}
	var rows []string
	for i := range a.Rows {
		rows = append(rows, strings.Trim(fmt.Sprint(a.Row(i)), "[]"))
	}
	parts := []string{strings.Join(data.Labels[0], ","), strings.Join(data.Labels[1], ","), strings.Join(rows, " / ")}
	return strings.TrimSpace(strings.Join(parts, " | "))
}

// A release read each of these files rightly without an option, so every later one must.
func TestTheReleasedReadingsOfSamples(t *testing.T) {
	for want, files := range map[string][]string{
		"|  | 1.5 2 / 3 4.25": {
			"1.5,2 / 3,4.25", "1.5 2 / 3 4.25", "1.5\t2 / 3\t4.25", "1,5;2 / 3;4,25", "1.5|2 / 3|4.25",
			"  1.5    2 /   3   4.25", "1.5e0,+2 / 3.,425e-2", "Results / 1.5,2 / 3,4.25", "[[1.5,2],[3,4.25]]",
		},
		"| x,y | 1.5 2 / 3 4.25": {
			"x,y / 1.5,2 / 3,4.25", `"x" "y" / 1.5 2 / 3 4.25`, `"x";"y" / 1,5;2 / 3;4,25`, "# x y / 1.5 2 / 3 4.25",
			"Survey, 2024, final / x,y / 1.5,2 / 3,4.25", "x,y / cm,kg / 1.5,2 / 3,4.25", "x,y / 1.5,2 / x,y / 3,4.25",
			"sep=; / x;y / 1.5;2 / 3;4.25", "x,y, / 1.5,2, / 3,4.25,", `"x","y" / "1.5","2" / "3","4.25"`,
			"| x | y | / |---|---| / | 1.5 | 2 | / | 3 | 4.25 |", "x,y,note / 1.5,2, / 3,4.25,odd",
		},
		"a,b | x,y | 1.5 2 / 3 4.25": {
			",x,y / a,1.5,2 / b,3,4.25", "who,x,y / a,1.5,2 / b,3,4.25", `"x" "y" / "a" 1.5 2 / "b" 3 4.25`,
			"x y / a 1.5 2 / b 3 4.25", "x,y,who / 1.5,2,a / 3,4.25,b", "x,who,y / 1.5,a,2 / 3,b,4.25",
			`{"columns":["x","y"],"index":["a","b"],"data":[[1.5,2],[3,4.25]]}`,
		},
		"1,2 | x,y | 1.5 2 / 3 4.25": {
			`"","x","y" / "1",1.5,2 / "2",3,4.25`, "rownames,x,y / 1,1.5,2 / 2,3,4.25", "id,x,y / 1,1.5,2 / 2,3,4.25",
			"Unnamed: 0,x,y / 1,1.5,2 / 2,3,4.25", `"x" "y" / "1" 1.5 2 / "2" 3 4.25`,
		},
		"0,1 | 0,1 | 1.5 2 / 3 4.25":                   {",0,1 / 0,1.5,2 / 1,3,4.25"},
		"2020-01-31,2020-02-29 | x,y | 1.5 2 / 3 4.25": {"day,x,y / 2020-01-31,1.5,2 / 2020-02-29,3,4.25"},
		"a u,a v | x,y | 1.5 2 / 3 4.25":               {"g,h,x,y / a,u,1.5,2 / a,v,3,4.25"},
		"Al B,C, D | x,y | 1.5 2 / 3 4.25":             {`who,x,y / Al B,1.5,2 / "C, D",3,4.25`},
		"| year,x | 1990 5 / 1991 7 / 1992 4":          {"year,x / 1990,5 / 1991,7 / 1992,4"},
		"|  | 1 1 5 / 2 1 6 / 1 2 7 / 2 2 8":           {"1,1,5 / 2,1,6 / 1,2,7 / 2,2,8"},
		"| x,y | 1200.5 2 / 3000 4":                    {`x,y / "1,200.5",2 / "3,000",4`, "x;y / 1.200,5;2 / 3.000;4"},
		"| x | 5 / 7 / 4":                              {"x / 5 / 7 / 4"},
	} {
		for _, file := range files {
			assert.Equal(t, want, reading(file, matio.Options{}), file)
		}
	}
}

func TestTheReleasedReadingsOfCrossTables(t *testing.T) {
	for want, files := range map[string][]string{
		"|  | 7 2 5 / 3 9 4":     {"7,2,5 / 3,9,4", "7 2 5 / 3 9 4", "[[7,2,5],[3,9,4]]"},
		"A,B |  | 7 2 5 / 3 9 4": {"A,7,2,5 / B,3,9,4"},
		"| x,y | 7 2 / 3 9":      {"x,y / 7,2 / 3,9"},
		"A,B | x,y | 7 2 / 3 9": {
			"r,x,y / A,7,2 / B,3,9", `"","x","y" / "A",7,2 / "B",3,9`,
			`"x" "y" / "A" 7 2 / "B" 3 9`, "x\ty / A\t7\t2 / B\t3\t9",
			"Table 1 / r,x,y / A,7,2 / B,3,9", "r,x,y,All / A,7,2,9 / B,3,9,12 / All,10,11,21",
			`"","x","y","Sum" / "A",7,2,9 / "B",3,9,12 / "Sum",10,11,21`, "r,Total,x,y / A,9,7,2 / B,12,3,9",
			"r;x;y;Grand Total / A;7;2;9 / B;3;9;12", "r,x,y,note / A,7,2,ok / B,3,9,fine",
			"r,c,n / A,x,7 / A,y,2 / B,x,3 / B,y,9",
			"A,x,7 / A,y,2 / B,x,3 / B,y,9", "r,c,0 / A,x,7 / A,y,2 / B,x,3 / B,y,9",
			`"","Var1","Var2","Freq" / "1","A","x",7 / "2","B","x",3 / "3","A","y",2 / "4","B","y",9`,
			",r,c,n / 0,A,x,7 / 1,A,y,2 / 2,B,x,3 / 3,B,y,9", "r c n / A x 4 / A y 2 / B x 3 / B y 9 / A x 3",
			"r,c,n / A,x,7 / A,y,2 / A,Sum,9 / B,x,3 / B,y,9 / B,Sum,12",
		},
		"A,B | x,y | 7 0 / 3 9": {"r,c,n / A,x,7 / B,x,3 / B,y,9"},
		"A,B | 2019,2020 | 7 2 / 3 9": {
			"r,2019,2020 / A,7,2 / B,3,9", ",2019,2020 / A,7,2 / B,3,9", `"2019" "2020" / "A" 7 2 / "B" 3 9`,
			`"r","year","n" / "A","2019",7 / "A","2020",2 / "B","2019",3 / "B","2020",9`,
		},
		"4,6 | 3,5 | 7 2 / 1 9": {
			"cyl,3,5 / 4,7,2 / 6,1,9", `"","3","5" / "4",7,2 / "6",1,9`,
			"row,column,value / 6,5,9 / 4,3,7 / 4,5,2 / 6,3,1",
			"cyl,3,5,All / 4,7,2,9 / 6,1,9,10 / All,8,11,19",
		},
		"[0,5),[5,9) | x,y | 7 2 / 3 9": {`age,x,y / "[0,5)",7,2 / "[5,9)",3,9`},
		"0-4,5-9 | x,y | 7 2 / 3 9":     {"age,x,y / 0-4,7,2 / 5-9,3,9"},
	} {
		for _, file := range files {
			assert.Equal(t, want, reading(file, matio.Options{Expect: matio.CrossTable}), file)
		}
	}
}

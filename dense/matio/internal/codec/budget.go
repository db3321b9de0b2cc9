package codec

import (
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense/matio/internal/store"
	"github.com/opscale/opscale/internal/advice"
)

// budget counts all that one file holds against the limit, in numbers.
type budget struct {
	limit int
	spent int
	gaps  int
}

func (b *budget) spend(count int) error {
	if count > b.limit-b.spent {
		return store.TooLarge("the file holds more", b.limit)
	}
	b.spent += count
	return nil
}

// spendDense pays for a declared shape, and returns its number of entries.
func (b *budget) spendDense(shape []int, isComplex bool) (int, error) {
	count, err := store.CountElements(shape, b.limit)
	switch {
	case err != nil:
		return 0, err
	case !isComplex:
		return count, b.spend(count)
	case count > b.limit/2:
		what := "the header declares " + store.DescribeShape(shape) + ", a complex entry counts as 2 numbers"
		return 0, &advice.Oversized{Shape: shape, IsComplex: true, Cause: store.TooLarge(what, b.limit)}
	}
	return count, b.spend(2 * count)
}

// spendSparse pays for the entries that a sparse matrix declares, and checks its sides.
func (b *budget) spendSparse(shape []int, entries int) error {
	err := checkEmpty(shape, b.limit)
	if err != nil {
		return err
	}
	if entries > b.limit {
		return store.TooLarge(fmt.Sprintf("the header declares %d entries", entries), b.limit)
	}
	if slices.Max(shape) > longestSide(b.limit) {
		const what = "the header declares %s, a row or column counts as %d numbers"
		return store.TooLarge(fmt.Sprintf(what, store.JoinInts(shape, " x "), store.Overhead), b.limit)
	}
	return b.spend(entries)
}

// spendGap pays for keeping a gap's place. An ordinary number of them is free.
func (b *budget) spendGap() error {
	const free, cost = 1 << 10, 40
	b.gaps++
	if b.gaps <= free {
		return nil
	}
	return b.spend(cost)
}

// textCost is how many numbers a string that is kept counts as.
func textCost(bytes int) int { return 2 + bytes/8 }

// longestSide bounds an axis that no numbers have paid for.
func longestSide(limit int) int { return min(limit/store.Overhead, math.MaxInt32-1) }

// checkEmpty refuses a shape such as 0 x 10⁹. It holds nothing, yet its columns would cost memory.
func checkEmpty(shape []int, limit int) error {
	if slices.Contains(shape, 0) && slices.Max(shape) > longestSide(limit) {
		return fmt.Errorf("the file holds %s, which has no numbers", store.DescribeShape(shape))
	}
	return nil
}

package kernel

// The loops in this file work in float32, on whole tiles only: their caller pads with zeros.
// The assembly takes a number below the normal range for zero, since some processors crawl on those.

// HasSingle reports that these loops are in assembly. Their twins are no faster than float64.
func (s Set) HasSingle() bool { return s == AVX2 || s == AVX512 }

// SingleTile returns the rows of a tile, and the lanes of a vector. A tile is up to [SingleVectors] wide.
func (s Set) SingleTile() (rows, lanes int) {
	if s == AVX512 {
		return 8, 16
	}
	return 4, 8
}

// SingleVectors is the most vectors in a row of a tile.
const SingleVectors = 3

func (s Set) mustBeWholeTiles(rows, width int) (vectors int) {
	height, lanes := s.SingleTile()
	// Both are powers of two.
	isWhole := rows&(height-1) == 0 && width&(lanes-1) == 0
	isInRange := rows > 0 && width > 0 && width <= SingleVectors*lanes
	if !isWhole || !isInRange {
		panic("kernel: the float32 loops need whole tiles")
	}
	return width / lanes
}

// PackedLower returns the number of entries that [Set.LowerTimes] reads from a factor of side n.
func (s Set) PackedLower(n int) int {
	height, _ := s.SingleTile()
	return n * (n + height) / 2
}

// LowerTimes sets X ← F·X in place, for a lower triangular F and an X of rows x width without gaps.
// F comes in strips as high as a tile, the lowest first. A strip holds its columns, up to the diagonal, one by one.
func (s Set) LowerTimes(x []float32, rows, width int, f []float32) {
	vectors := s.mustBeWholeTiles(rows, width)
	_, _ = x[rows*width-1], f[s.PackedLower(rows)-1]
	s.lowerTimes(x, rows, vectors, f)
}

func lowerTimesGo(x []float32, rows, vectors int, f []float32, s Set) {
	height, lanes := s.SingleTile()
	width := vectors * lanes
	for end := rows; end > 0; end -= height {
		for i := end - 1; i >= end-height; i-- {
			for j := range width {
				var sum float32
				for p := range i + 1 {
					sum += f[p*height+i%height] * x[p*width+j]
				}
				x[i*width+j] = sum
			}
		}
		f = f[end*height:]
	}
}

// Cross describes Sum ← Sum + AᵀB, with A of Terms x Rows and B of Terms x Width.
// Each entry of AᵀB is summed in float32, and then added in float64.
type Cross struct {
	Rows, Width, Terms int
	A, B               []float32
	Sum                []float64
	ARow, BRow, SumRow int // the steps from a row to the next
}

// AddCross computes c.
func (s Set) AddCross(c *Cross) {
	vectors := s.mustBeWholeTiles(c.Rows, c.Width)
	if c.Terms <= 0 {
		return
	}
	_ = c.A[(c.Terms-1)*c.ARow+c.Rows-1]
	_ = c.B[(c.Terms-1)*c.BRow+c.Width-1]
	_ = c.Sum[(c.Rows-1)*c.SumRow+c.Width-1]
	s.addCross(c, vectors)
}

func addCrossGo(c *Cross) {
	for i := range c.Rows {
		for j := range c.Width {
			var sum float32
			for p := range c.Terms {
				sum += c.A[p*c.ARow+i] * c.B[p*c.BRow+j]
			}
			c.Sum[i*c.SumRow+j] += float64(sum)
		}
	}
}

// TransposeSingle is [Set.Transpose] for sides that are multiples of 8.
func (s Set) TransposeSingle(dst []float32, dstRow int, src []float32, srcRow, rows, cols int) {
	isWhole := min(rows, cols) > 0 && rows%8 == 0 && cols%8 == 0
	if !isWhole {
		panic("kernel: TransposeSingle needs whole blocks")
	}
	_, _ = dst[(cols-1)*dstRow+rows-1], src[(rows-1)*srcRow+cols-1]
	s.transposeSingle(dst, dstRow, src, srcRow, rows, cols)
}

func transposeSingleGo(dst []float32, dstRow int, src []float32, srcRow, rows, cols int) {
	for i := range rows {
		for j := range cols {
			dst[j*dstRow+i] = src[i*srcRow+j]
		}
	}
}

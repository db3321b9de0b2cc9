package delimited

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// powersOfTen holds those that are exact in float64.
var powersOfTen = [...]float64{
	1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// scanDecimal passes over the signs, digits, point and exponent that start text. Their value is NaN unless they
// spell m·10^e with m ≤ 2⁵³ and |e| ≤ 22. Both factors are then exact,
// so one operation rounds correctly (Clinger).
func scanDecimal(text []byte) (v float64, length int) {
	const mostDigits = 19 // that fit in 64 bits
	start, sign := scanSign(text, 0)
	m, end := scanDigits(text, start, 0)
	count, e := end-start, 0
	if end < len(text) && text[end] == '.' {
		start = end + 1
		m, end = scanFraction(text, start, m)
		count += end - start
		e = start - end
	}
	if end < len(text) && (text[end] == 'e' || text[end] == 'E') {
		start, sign := scanSign(text, end+1)
		var power uint64
		power, end = scanDigits(text, start, 0)
		if end == start || end > start+3 {
			return math.NaN(), end
		}
		e += sign * int(power)
	}
	isExact := count <= mostDigits && m <= 1<<53 && max(e, -e) < len(powersOfTen)
	switch {
	case count == 0 || !isExact:
		return math.NaN(), end
	case e > 0:
		return float64(int64(m)) * powersOfTen[e] * float64(sign), end
	}
	return float64(int64(m)) / powersOfTen[-e] * float64(sign), end
}

// scanSign returns 1 or −1. It compiles without a branch on the sign, which the processor could not predict.
func scanSign(text []byte, at int) (end, sign int) {
	var plus, minus int
	if at < len(text) {
		if text[at] == '+' {
			plus = 1
		}
		if text[at] == '-' {
			minus = 1
		}
	}
	return at + plus + minus, 1 - 2*minus
}

// scanDigits appends the digits from text[at] on to the integer m, modulo 2⁶⁴.
func scanDigits(text []byte, at int, m uint64) (_ uint64, end int) {
	for ; at < len(text) && text[at]-'0' <= 9; at++ {
		m = 10*m + uint64(text[at]-'0')
	}
	return m, at
}

// scanFraction is scanDigits for longer runs. It takes up to eight digits at once, without a branch on their number.
func scanFraction(text []byte, at int, m uint64) (_ uint64, end int) {
	const ones = 0x0101010101010101
	for at+8 <= len(text) {
		word := binary.LittleEndian.Uint64(text[at:]) ^ '0'*ones
		count := bits.TrailingZeros64((word|(word+(0x80-10)*ones))&(0x80*ones)) / 8 // the first byte above 9
		word <<= 64 - 8*uint(count)
		word = (10*word + word>>8) & 0x00ff00ff00ff00ff // join digits in pairs, then fours, then all eight
		word = (100*word + word>>16) & 0x0000ffff0000ffff
		word = (10000*word + word>>32) & 0xffffffff
		m = m*uint64(int64(powersOfTen[count])) + word
		at += count
		if count < 8 {
			return m, at
		}
	}
	return scanDigits(text, at, m)
}

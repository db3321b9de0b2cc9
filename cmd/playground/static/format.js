const superscript = (exponent) => String(exponent).replace(/./g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit] ?? "⁻");

export const powerOfTen = (exponent) => (exponent === 0 ? "1" : `10${superscript(exponent)}`);

export function scientific(value) {
  const [mantissa, exponent] = value.toExponential(1).split("e");
  return Number(exponent) === 0 ? mantissa : `${mantissa}×${powerOfTen(Number(exponent))}`;
}

export const listOf = (items) => new Intl.ListFormat("en-GB").format(items.map(String));

// Package matio reads and writes arrays of numbers: NumPy's .npy and .npz, JSON,
// Matrix Market, Octave's text files, and tables of text such as CSV. Any of them may be gzipped.
//
// [Read] tells the formats apart by content. It returns every number as the file has it, or an [Error]
// with the place and the cause; whatever it leaves out gets a warning. Positions count from 1.
// Data.Notes says what it decided about a table, and [Options] can overrule each decision.
// Where an option would settle a doubt, the error or the [Warning] has it as a [Remedy].
//
// docs/formats.md and docs/tables.md have the formats and the rules for tables. The finer cases follow.
//
// # The header of a table
//
// Besides a line of words above the numbers, these first lines are the header:
//
//   - a comment with a word for each column, as NumPy writes it;
//   - words, one short, above row names, as R writes them;
//   - numbers after an empty or missing corner cell, which count, repeat the row labels, or stand above text;
//   - in a cross table with labels, numbers that count evenly, repeat the labels or the targets' names, are
//     quoted, or end in Total or 3+. There is a warning if they could be data.
//
// Other numbers that rise beside a label are data, with a warning. So are years or 0,1,2 without labels.
// Titles, units and repeats of the header are left out. Only a title without numbers gets no warning.
//
// With [Records], the first full line is the header.
//
// # Labels
//
// Columns of text or dates are labels, or are left out. These columns of numbers are labels too:
//
//   - one that is unnamed, "rownames" or "Unnamed: 0";
//   - "id" or "index", if it counts from 0 or 1;
//   - at the left, whole numbers that are quoted where others are not;
//   - at the left of a real table, a column that has only cells such as 2i;
//   - at the left of a cross table, numbers that are quoted, that the targets name, that stand below a header
//     of numbers, or that stand beside Total, 3+ or 5-9;
//   - codes such as 1D1 and 1E1, unless the column holds other numbers. If all are like 1E1, they are data,
//     with a warning.
//
// Any other first column that counts from 0 or 1, or in a cross table rises, is data with a warning. So are other
// quoted numbers, dates in milliseconds, and large whole numbers under a name such as date. Rising years that
// start a cross table are an error.
//
// # A matrix or a list of entries
//
// A cross table of three columns is an error that offers Options.Layout if it begins with
//
//   - a repeating label, and a whole or repeating number;
//   - pairs of whole numbers that are sorted, fill a grid, stand beside fractions, or repeat less than by chance;
//   - any pairs that fill a grid below a header.
//
// An array, such as a .npy file, only gets a warning.
//
// # Spellings
//
// The type in a .npy file may be given by code (<f8), letter (<d, ?) or name (float64).
//
// With Options.Complex, a table's cell or a JSON string may be 1+2i, (1+2j), 1e-3+4.5e2j, 2j, 1+i or 1 + 2im.
// That covers NumPy's savetxt, pandas' to_csv, R's write.csv and write.table, and Octave's csvwrite and dlmwrite.
//
//   - 1,5+2,5i is a number in a table with decimal commas.
//   - 1 - 2i is one number, even where blanks part the cells. There, 1 -2i is two numbers.
//   - NaN in either part, as in (nan+0j), is a missing value.
//   - 2i or 3j, with a whole number and no sign, is a number in JSON. In a table it may be a label.
//   - i and 2J are words.
//
// # Fixed limits
//
// Options.MaxElements does not raise these:
//
//   - JSON nests at most 32 deep, and an array has at most 32 axes.
//   - A line of text, or a quoted cell of several lines, has at most 16 MB and 1,048,576 cells.
//   - Blanks and comments at the start of a file take at most 16 MB. So does a run of blanks in JSON.
//   - A file has at most 4,194,304 empty and comment lines.
//
// In JSON and Octave files, each column with a missing value counts as 40 more numbers, after the first 1,024 such
// columns.
package matio

"""Read a user's table, and make a sample of it.

The first stage knows nothing of life tests, and also serves for a manuscript's table:

- `files` opens a file, and has `text_files` or `workbooks` turn it into a `grid` of cells.
- `columns` collects the cells beneath a header, and `frames` does the same for pandas.
- `numerals` reads the numbers in a column, with either decimal mark.

The second stage is led by `reader.read_sample`:

- `header` finds the header, from the names in `headings`.
- `roles` decides what each column is for.
- `layout` brings the table to one plain form. `translation` follows the user's `own_words`,
  `ages` turns `dates` into days, and `two_columns` joins the times of failures and survivors.
- `times`, `statuses`, `labels` and `covariates` interpret the cells.
- `spans` works out when each row's units failed, and `assembly` makes the sample.
- `unused` questions the columns that are left over, from the signs in `survivors` and `amounts`.
  `piles` questions the largest time, and `date_doubts` a table of dates.

What could be read in two ways is refused, or is read with a warning that names the other way.
"""

from replication.samples.reading.reader import read_sample

__all__ = ["read_sample"]

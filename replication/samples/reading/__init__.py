"""Read a user's table, and make a sample of it.

The first stage knows nothing of life tests, and also serves for a manuscript's table:

- `files` opens a file, and has `text_files` or `workbooks` turn it into a `grid` of cells.
- `columns` collects the cells beneath a header, and `frames` does the same for pandas.
- `numerals` reads the numbers in a column, with either decimal mark.

The second stage is led by `reader.read_sample`:

- `header` finds the header, from the names in `headings`.
- `roles` decides what each column is for, and `unused` questions those that are left over.
- `times`, `statuses` and `labels` interpret the cells.
- `spans` works out when each row's units failed, and `assembly` makes the sample.

What could be read in two ways is refused, or is read with a warning that names the other way.
"""

from replication.samples.reading.reader import read_sample

__all__ = ["read_sample"]

"""A reader's own simulation study, its tables, and the check of a manuscript against it.

`run.study` reads its `arguments` into one `design.Design` for each censoring scheme, checks the
`workload`, and runs `experiment` on each design in chunks. `outcomes` puts the numbers under their
labels, and `result.Study` holds them. `layout`, `latex_tables` and `figure` show them.
`manuscript` reads a printed table, and `referee` judges it.
"""

"""A reader's own simulation study, its tables, and the check of a manuscript against it."""

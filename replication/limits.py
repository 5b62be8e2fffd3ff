"""Sizes beyond which input is refused at once, instead of exhausting time or memory."""

MAX_FILE_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_ROWS = 5_000_000
MAX_UNITS = 10**12
MAX_COVARIATES = 100
MAX_CAUSES = 50
MAX_REPLICATIONS = 10_000_000
MAX_JOBS = 1024
# Failures times replications behind one pivotal or bootstrap interval or test.
MAX_SIMULATED_TIMES = 200_000_000
# Characters in the text of a scheme, or of a list of schemes.
MAX_NOTATION_LENGTH = 1_000_000
MAX_FORMULA_LENGTH = 400
MAX_FORMULA_DEPTH = 16
MAX_FORMULA_PARAMETERS = 4
# Failures that a test could last through, for its expected information; units in a search.
MAX_RANKS = 20_000
MAX_PLANNED_UNITS = 1_000

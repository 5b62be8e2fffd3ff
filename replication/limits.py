"""Sizes beyond which input is refused at once, instead of exhausting time or memory."""

# The bytes of a data file, and those of an xlsx file once it is unpacked.
MAX_FILE_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
# The rows of a sample, and the failures of a scheme.
MAX_ROWS = 5_000_000
# The units on test. One row may stand for many.
MAX_UNITS = 10**12
MAX_COVARIATES = 100
MAX_CAUSES = 50
# The replications of a study, or the simulations behind an interval or a test.
MAX_REPLICATIONS = 10_000_000
# Worker processes.
MAX_JOBS = 1024
# Failures times replications in one batch, or behind one pivotal or bootstrap interval or test.
MAX_SIMULATED_TIMES = 200_000_000
# Failures times replications times methods, over all the schemes of a study. One core fits some
# ten million Weibull times a second, so this is about an hour. A user may raise it.
MAX_STUDY_TIMES = 40_000_000_000
# The failures of all the schemes of a study, whose removals are held in memory together.
MAX_STUDY_FAILURES = 100_000_000
# Characters in the text of a scheme, or of several with semicolons between them.
MAX_NOTATION_LENGTH = 1_000_000
# A notebook's parameter that is parsed from text: its characters, and the depth of its lists and
# mappings. YAML's parser is slow on deeply nested brackets.
MAX_SETTING_LENGTH = 20_000
MAX_SETTING_DEPTH = 10
# A survival formula: its characters, the depth of its brackets and powers, and its parameters.
MAX_FORMULA_LENGTH = 400
MAX_FORMULA_DEPTH = 16
MAX_FORMULA_PARAMETERS = 4
# Failures that a test could last through, for its expected information.
MAX_RANKS = 20_000
# The units of a test whose best scheme is searched for.
MAX_PLANNED_UNITS = 1_000

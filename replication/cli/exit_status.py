"""The statuses with which the command ends."""

SUCCESS = 0
# A run failed, ``verify`` found a difference, or ``fit`` found no estimate.
FAILED = 1
BAD_INPUT = 2
# Shells report this status for a process that Ctrl-C ended.
INTERRUPTED = 130

"""The maximum of an objective, by one solver for each kind of family. Start at `solvers`."""

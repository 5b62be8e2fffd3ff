"""Numerical methods that solve a batch of small problems at once. They know no family."""

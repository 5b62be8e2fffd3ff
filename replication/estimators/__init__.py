"""Estimators, each of which handles a whole batch of replications in array operations."""

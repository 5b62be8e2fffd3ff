"""Kept for the pickles of release 1.1.0, which name a module in it."""

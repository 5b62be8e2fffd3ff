"""Measurements for the book's pages on performance and on fitting. Run each with ``python -m``."""

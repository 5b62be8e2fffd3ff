"""Families that a reader defines by one formula. SymPy is imported only when one is."""

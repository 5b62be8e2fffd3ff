"""Text, tables and figures for notebooks, in forms whose output is the same on every run."""

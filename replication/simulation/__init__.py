"""Seeded, chunked, parallel Monte Carlo studies, and measures that carry their own error."""

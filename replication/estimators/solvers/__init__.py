"""What the methods share: the problem, its likelihood, and the searches for an optimum."""

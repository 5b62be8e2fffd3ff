"""Profile-likelihood intervals. Start at `limits`, which states the method."""

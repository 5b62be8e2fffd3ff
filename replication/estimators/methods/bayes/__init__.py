"""Bayes estimation: priors, losses, and two ways to integrate a posterior."""

"""Bayes estimation: priors, losses, and two ways to integrate a posterior.

Start at `estimate`, which chooses between the two. The Gompertz has an integrator of its own, in
`gompertz_kernel` and `gompertz_posterior`, which is much the faster. Any other model goes through
`log_posterior`, `posterior_grid` and `quadrature`.
"""

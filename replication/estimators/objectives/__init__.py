"""What an estimator maximises: the likelihood, least squares, or a constrained likelihood."""

# Rscript survreg.R TIMES.csv N ROUNDS: fit a Weibull to each row of Type-II failure times.
# Prints the CPU seconds of each round, then shape, scale and the shape's standard error by row.
suppressMessages(library(survival))
arguments <- commandArgs(trailingOnly = TRUE)
times <- as.matrix(read.csv(arguments[1], header = FALSE))
m <- ncol(times)
x <- matrix(1, m + 1, 1)
# The survivors are one weighted row, as they are in our library.
weights <- c(rep(1, m), as.integer(arguments[2]) - m)
status <- c(rep(1, m), 0)
control <- survreg.control()
extreme <- survreg.distributions$extreme

fit_row <- function(row) {
  y <- cbind(log(c(times[row, ], times[row, m])), status)
  fit <- survreg.fit(x, y, weights, rep(0, m + 1), NULL, control, extreme, 0, 1, 0, NULL)
  shape <- exp(-fit$coefficients[2])
  c(shape, exp(fit$coefficients[1]), shape * sqrt(fit$var[2, 2]))
}
fit_all <- function() vapply(seq_len(nrow(times)), fit_row, numeric(3))

results <- fit_all()
cat(replicate(as.integer(arguments[3]), sum(system.time(fit_all())[1:2])), "\n")
write.table(t(results), row.names = FALSE, col.names = FALSE)

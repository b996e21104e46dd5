"""Parameters from a log: maximum likelihood, with confidence intervals."""

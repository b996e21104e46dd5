"""Uncertainty, the tornado chart, today's practice, targets and fronts, for any model."""

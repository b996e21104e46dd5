"""Uncertainty, the tornado chart, today's practice, targets and fronts, for any model.

A model gets them through `declaring`. One that chooses a plan supplies a `Planner`, which prices a plan and finds
the best one. One with no plan to choose only names the columns that should get intervals.
"""

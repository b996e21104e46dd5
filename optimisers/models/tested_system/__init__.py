"""Voted groups of channels with proof tests, joined by gates: safety functions, block diagrams and fault trees."""

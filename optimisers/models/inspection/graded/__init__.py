"""Inspection of a unit with any number of condition grades, and actions of the user's own."""

"""Choosing the weeks of the tasks. It works on arrays, and knows no dates and no other model."""

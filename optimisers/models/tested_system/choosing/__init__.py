"""Choosing the test intervals: by trying every plan, by branch and bound, or by a search."""

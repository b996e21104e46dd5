"""The three-state and the graded inspection model, and the search for plans that they share."""

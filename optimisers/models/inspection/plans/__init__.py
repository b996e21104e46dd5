"""What both inspection models share: a graded unit, the search for its best plan, and its simulation."""

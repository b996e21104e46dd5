"""Who goes where in which week, and what the years ahead will cost."""

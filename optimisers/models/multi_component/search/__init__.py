"""Policy search, for machines too large to solve exactly."""

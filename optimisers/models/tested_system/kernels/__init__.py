"""The compiled loops: the times to look at, each group at those times, and the system from its groups."""

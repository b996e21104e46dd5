"""Rules that people can read: the baselines, and the search for a good one."""

"""Many copies of the machine at once, to price a policy or to learn one."""

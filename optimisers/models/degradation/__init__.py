"""When to measure wear again, and at what reading to replace the part."""

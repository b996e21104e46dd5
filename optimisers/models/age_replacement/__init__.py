"""When to replace a part that wears out."""

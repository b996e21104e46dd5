"""One unit that is up or down."""

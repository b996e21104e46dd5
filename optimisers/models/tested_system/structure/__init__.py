"""From gates to a binary decision diagram, which gives the exact chance that the system is down."""

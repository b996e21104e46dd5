"""Units in a line or a ring, down when k neighbours are down."""

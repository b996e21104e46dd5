"""Many components whose grades are hidden, and inspections that can be wrong."""

"""A result as people read it: in their units, summed up, sorted and compared. It knows no model by name."""

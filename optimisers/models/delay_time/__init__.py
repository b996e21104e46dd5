"""How often to inspect a part that ages, when inspections can miss."""

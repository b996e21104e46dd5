"""A remote machine behind one traffic-light signal: when to visit, what to ship, what to replace."""

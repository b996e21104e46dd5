"""Numerical methods that know nothing of maintenance. Each exists once, here."""

"""The years ahead: replacements, failures, inspections, spending and spares."""

"""How long things last: five distributions, for models and fits alike.

`distribution` serves NumPy code and `kernels` serves compiled code. Both run the formulas in `families`.
"""

"""What both inspection models share: the search for a plan, and the analyses of it.

A model states its cell as a `Question` about a graded `Unit`; `study` answers it.
"""

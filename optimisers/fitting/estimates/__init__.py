"""Likelihoods and their maxima, on arrays. Nothing here knows of files."""

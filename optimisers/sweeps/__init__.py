"""From a job document to a checked job, its grid of cells, and their columns."""

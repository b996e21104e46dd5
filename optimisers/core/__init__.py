"""What a model is made of: typed inputs, columns, figures, and the run that it reports to."""

"""The models, one folder each. No model imports another."""

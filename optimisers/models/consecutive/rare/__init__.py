"""Stops too rare to wait for, estimated by importance sampling."""

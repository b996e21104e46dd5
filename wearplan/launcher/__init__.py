"""`wearplan serve`: Redis, workers and the web server as children of one process."""

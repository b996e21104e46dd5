"""Jobs: the Redis store, the Celery tasks, dispatch and recovery. No model is known by name."""

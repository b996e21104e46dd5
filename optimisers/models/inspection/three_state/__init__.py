"""Three states, and failures that stay hidden until someone looks."""

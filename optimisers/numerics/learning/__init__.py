"""What the models that search for a policy share: the learner, its networks, the training loop and a genetic step."""

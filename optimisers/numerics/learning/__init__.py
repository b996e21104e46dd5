"""What the models that search for a policy share: networks, Adam, the training loop and a genetic step."""

"""For any size: each component's own solution, improved by rollout and by reinforcement learning."""

"""The optimal policy, with proved bounds on its cost."""

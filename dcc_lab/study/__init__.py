"""The paper's experiments: which runs they need, running them, and what they show."""

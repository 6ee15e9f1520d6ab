"""Internal. Simulated reactions."""

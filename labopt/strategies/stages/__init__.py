"""The paper's engine at the bench: its stages, their points and those points' values."""

"""The first screen, and the practice reactions."""

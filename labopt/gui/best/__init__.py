"""The Best tab."""

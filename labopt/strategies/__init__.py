"""Internal. State in, the next round out."""

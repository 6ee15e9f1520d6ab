"""Internal. A user's change in, events out."""

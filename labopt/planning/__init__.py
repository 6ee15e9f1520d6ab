"""Internal. Strategies and other changes: state in, events out."""

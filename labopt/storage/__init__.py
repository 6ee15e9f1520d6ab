"""Internal. The campaign file."""

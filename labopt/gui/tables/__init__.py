"""Internal. The tables of runs, points and changes."""

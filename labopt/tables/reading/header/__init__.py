"""From the top of a sheet to which column holds what."""

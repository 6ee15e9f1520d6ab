"""From the cells of one column to values."""

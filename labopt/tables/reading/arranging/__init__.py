"""From any arrangement of cells to one with a row for each run."""

"""From a grid of cells to rows with a meaning."""

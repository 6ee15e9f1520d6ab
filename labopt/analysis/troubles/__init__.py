"""What deserves a second look: outliers, drift, and moves that a correction puts in doubt."""

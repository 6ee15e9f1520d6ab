"""Internal. Figures and documents to keep."""

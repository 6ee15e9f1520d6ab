"""Internal. The New campaign dialog, which also changes a setup."""

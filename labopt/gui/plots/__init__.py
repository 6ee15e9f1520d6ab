"""Internal. The live plots."""

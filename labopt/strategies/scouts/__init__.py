"""The runs that no structure asked for: picked by the model, or spread out."""

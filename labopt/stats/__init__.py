"""Internal. Replicate statistics and the response model. Arrays in, arrays out."""

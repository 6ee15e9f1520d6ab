"""Internal. Tables in and out, and the reading of typed values."""

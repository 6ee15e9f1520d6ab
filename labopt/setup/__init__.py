"""Internal. Factors, responses and constraints, and the space of settings that they allow."""

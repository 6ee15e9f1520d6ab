"""The runs to make, and where their results are typed."""

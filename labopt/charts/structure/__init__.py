"""Internal. The Structure view: the search at one instant of its timeline."""

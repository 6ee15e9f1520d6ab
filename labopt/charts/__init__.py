"""Internal. The prepared data that live plots and kept figures both draw."""

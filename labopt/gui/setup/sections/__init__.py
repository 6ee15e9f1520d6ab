"""The parts of the form, each a heading over rows."""

"""Internal. The method of Anderson and Ferris (2001), on bare arrays."""

"""What the maps of the Structure and Response views share."""

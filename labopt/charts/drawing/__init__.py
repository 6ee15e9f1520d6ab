"""Marks, axes, colours and text. Nothing here knows of campaigns."""

"""The Response views."""

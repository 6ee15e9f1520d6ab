"""The model of a campaign, and searching it."""

"""From a table alone to a campaign: its setup is read off the columns."""

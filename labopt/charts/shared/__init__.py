"""What several views take from a campaign."""

"""Internal. The events of a campaign, and the state that folding them gives."""

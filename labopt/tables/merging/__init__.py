"""From rows to changes: what is new, what is known, what contradicts."""

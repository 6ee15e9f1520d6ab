"""Internal. State in, findings out: means, the model, the best, advice and warnings."""

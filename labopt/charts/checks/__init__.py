"""The views that show how far the results and the model can be trusted."""

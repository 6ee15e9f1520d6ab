"""The rows of the form: a factor, a response, or a rule of the lab."""

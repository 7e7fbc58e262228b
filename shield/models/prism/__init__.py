"""A PRISM file as the model. Only `source` and `model` are loaded outside Storm's worker."""

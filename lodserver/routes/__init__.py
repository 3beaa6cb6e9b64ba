"""One blueprint for each protocol or screen."""

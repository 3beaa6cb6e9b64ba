"""Writing catalogue records, whether they come from a form or from a file."""

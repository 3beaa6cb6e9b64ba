"""The text index: a copy of the graph's words that follows the journal, and can be made again."""

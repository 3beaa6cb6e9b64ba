"""People's work on the pages: who may do what, and how it is written down and sent."""

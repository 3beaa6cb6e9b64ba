"""The search language: from what is typed to a tree, and from the tree to SPARQL and to hits."""

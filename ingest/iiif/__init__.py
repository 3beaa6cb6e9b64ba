"""Other libraries' manifests, and partners' annotations."""

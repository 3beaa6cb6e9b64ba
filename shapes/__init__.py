"""What is valid: the SHACL shapes, the validator and readable violations. Private to lodserver."""

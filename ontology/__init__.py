"""What things are: the ontology, entailment and the domain's value types. Private to lodserver."""

"""What the processes of `forking.py` find loaded."""

import gc
from importlib import import_module

from ontology.entailment import axioms_in, derive_entailments
from shapes.as_stored import as_stored
from shapes.schema import core_schema

for name in (
    "lodserver.cli.serving",
    "shapes.soundness",
    "shapes.validator",
):
    import_module(name)
derive_entailments(as_stored(axioms_in(core_schema().vocabulary.triples)))
gc.freeze()

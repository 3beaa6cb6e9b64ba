"""The published schemas, where the shared corpus is there."""

import json
from functools import cache

from jsonschema import Draft7Validator
from jsonschema.exceptions import best_match
from lxml import etree

from tests.samples import SHARED

_SCHEMAS = SHARED / "corpus" / "schemas"


class _Offline(etree.Resolver):
    def resolve(self, address, _, context):
        name = address.rpartition("/")[2]
        path = _SCHEMAS / "xml" / "w3-xml.xsd" if name == "xml.xsd" else _SCHEMAS / "oai-pmh" / name
        return self.resolve_filename(str(path), context)


@cache
def _presentation():
    path = _SCHEMAS / "iiif-presentation-3" / "iiif_3_0.json"
    return Draft7Validator(json.loads(path.read_text()))


@cache
def _oai():
    parser = etree.XMLParser()
    parser.resolvers.add(_Offline())
    both = """<schema xmlns="http://www.w3.org/2001/XMLSchema">
        <import namespace="http://www.openarchives.org/OAI/2.0/" schemaLocation="OAI-PMH.xsd"/>
        <import namespace="http://www.openarchives.org/OAI/2.0/oai_dc/"
            schemaLocation="oai_dc.xsd"/>
        </schema>"""
    return etree.XMLSchema(etree.fromstring(both, parser))


def assert_valid_iiif(document):
    fault = best_match(_presentation().iter_errors(document))
    assert fault is None, (document["id"], [*fault.absolute_path], fault.message[-300:])


def assert_valid_oai(response):
    assert _oai().validate(etree.fromstring(response)), str(_oai().error_log)[:1000]

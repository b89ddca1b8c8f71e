"""From the oracle's documents to the product's objects."""

import json

import fmcsp
from fmcsp.io.source import Source


def read_text(text, name="shop.txt"):
    return fmcsp.read(Source(name, text.encode()))


def instance_of(document):
    return read_text(json.dumps(document), "shop.json")

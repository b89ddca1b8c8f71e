"""From the oracle's documents to the product's objects."""

import json

import fmcsp
from fmcsp.io.source import Source


def read_text(text, name="shop.txt"):
    return fmcsp.read(Source(name, text.encode()))


def instance_of(document):
    return read_text(json.dumps(document), "shop.json")


def grid(schedule, column):
    """One column of the operations as `[position, machine]`, where every job visits every machine."""
    return getattr(schedule.operations.by_job(), column).reshape(len(schedule.jobs), -1)

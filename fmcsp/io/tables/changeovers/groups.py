"""Changeovers where each operation has a setup group of its own, so that each machine goes by another."""

from collections.abc import Mapping, Sequence

import numpy as np

from fmcsp.io.tables.changeovers import resolving
from fmcsp.io.tables.changeovers.rules import Rules
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.machines.shop import LineLayout
from fmcsp.model.changeovers.matrix import START, Changeovers
from fmcsp.model.instance import check_size


def by_group(
    sources: Sequence[Rules],
    line: LineLayout,
    needed: Mapping[str, str],
    groups: Mapping[str, Mapping[int, str]],
    inquiry: Inquiry,
) -> Changeovers:
    """`groups` holds each family's, by stage. Any other family is one that a machine is set up for: a group itself."""
    stages = [stage.machines for stage in line.stages] or [(machine,) for machine in line.machines]
    own = [groups.get(family, dict.fromkeys(range(len(stages)), family)) for family in needed]
    places = {group: place for each, place in zip(own, needed.values(), strict=True) for group in each.values()}
    between, _ = resolving.by_family(sources, line, places, inquiry)
    check_size(0, len(needed), len(line.machines))
    table = Changeovers.filled(list(needed), len(line.machines))
    for stage, machines in enumerate(stages):
        families = [row for row, each in enumerate(own) if stage in each]
        rows = [between.index[own[family][stage]] for family in families]
        pairs, source = np.ix_([*families, START], families), np.ix_([*rows, START], rows)
        table.forbidden[pairs] |= between.forbidden[source]
        for machine in map(line.machines.index, machines):
            table.times[..., machine][pairs] = between.times[..., machine][source]
    return table

"""Orders for an episode of search to start from, and the scale of the changes that it will meet."""

import numpy as np

from fmcsp.model.compiled.flow_line import Ticks
from fmcsp.model.time.ticks import Integers


def families_in(family: Integers, order: Integers) -> Integers:
    """The families as they first come in an order of the jobs."""
    return np.argsort(np.unique(family[order], return_index=True)[1])


def regrouped(family: Integers, order: Integers, family_order: Integers) -> Integers:
    """The jobs with their families in `family_order`, and within each family as they come in `order`."""
    return order[np.argsort(np.argsort(family_order)[family[order]], kind="stable")]


def crossed(family: Integers, one: Integers, other: Integers, random: np.random.Generator) -> Integers:
    """The start or the end of one order, with the remaining jobs as they come in the other.

    Flow time is mostly decided early in an order and makespan late, so the two ends of a front have much to share.
    """
    if random.random() < 0.5:
        one, other = other, one
    way = 1 if random.random() < 0.5 else -1
    one, other = one[::way], other[::way]
    taken = one[: 1 + int(random.uniform(0.15, 0.85) * len(one))]
    child = np.concatenate([taken, other[~np.isin(other, taken)]])
    # The family that was cut is joined up again.
    return regrouped(family, child, families_in(family, child))[::way]


def spreads(ticks: Ticks) -> tuple[float, float]:
    """The standard deviations that a move of a family, and a move of a job within its family, come up against."""
    sizes = np.bincount(ticks.family)
    means = np.zeros((len(sizes), len(ticks.ready)))
    np.add.at(means, ticks.family, ticks.times / sizes[ticks.family, None])
    between = ~ticks.forbidden[:-1, :-1] & ~np.eye(len(sizes), dtype=bool)
    setups = ticks.setups[:-1, :-1][between]
    setup_spread = float(setups.std(axis=0).mean()) if len(setups) else 0.0
    # Families differ in their jobs too, which is all that tells them apart where there are no setups.
    family_spread = setup_spread + 0.2 * float(ticks.times.std(axis=0).mean())
    return family_spread, float(np.sqrt(np.mean((ticks.times - means[ticks.family]) ** 2)))

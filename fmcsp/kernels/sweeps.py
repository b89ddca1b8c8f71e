"""Passes that try a move for each job, or each family, in turn."""

from fmcsp.kernels.compiling import inline, inner
from fmcsp.kernels.meter import below, exhausted
from fmcsp.kernels.moves import Search, try_move
from fmcsp.kernels.scan import INSERT_BLOCK, INSERT_JOB, SWAP_JOBS, Move
from fmcsp.kernels.shop import Shop
from fmcsp.kernels.walk import Walk, renew_tails


@inline
def family_end(shop: Shop, walk: Walk, position: int) -> int:
    """The position after the last job of the family at `position`."""
    family, end = shop.family[walk.order[position]], position + 1
    while end < walk.state.length and shop.family[walk.order[end]] == family:
        end += 1
    return end


@inline
def family_start(shop: Shop, walk: Walk, position: int) -> int:
    family, start = shop.family[walk.order[position]], position
    while start > 0 and shop.family[walk.order[start - 1]] == family:
        start -= 1
    return start


@inline
def window(search: Search, home: int, low: int, high: int, reach: int) -> tuple[int, int]:
    """At most `reach` of the targets from `low` to `high`, placed at random around `home`."""
    if high - low <= reach:
        return low, high
    start = min(max(low, home - below(search.meter, reach)), high - reach)
    return start, start + reach


@inner
def prepare_sweep(search: Search, start: int) -> None:
    """Lets `sweep_jobs` stop short of the end, anywhere after position `start`."""
    shop, walk = search.shop, search.walk
    search.meter.work += (3 * (walk.state.length - start) + 2 * (walk.state.length - walk.state.heads_to)) * len(
        shop.ready
    )
    renew_tails(shop, walk, start)


@inner
def sweep_jobs(search: Search, start: int, end: int, temperature: float, reach: int, lookahead: int) -> int:
    """Tries to insert and to swap each job from `start` to `end`, within its family. Returns the moves taken.

    A move is judged `lookahead` jobs past its last target, by the walk's tails. Going left to right keeps those valid.
    """
    shop, walk = search.shop, search.walk
    taken, first, last = 0, start, start
    for at in range(start, end):
        if at == last:
            first, last = family_start(shop, walk, at), family_end(shop, walk, at)
        if exhausted(search.meter):
            break
        for kind in (INSERT_JOB, SWAP_JOBS):
            low, high = window(search, at, first, last, reach) if kind == INSERT_JOB else (at, min(last, at + reach))
            if high - low > 1 + kind:  # swapping neighbours is also an insertion
                stop = min(walk.state.length, max(high + lookahead, walk.state.tails_from))
                taken += try_move(search, Move(kind, at, 1, low, high), at, stop, temperature) != at
    return taken


@inner
def move_families(search: Search, at: int, size: int, temperature: float, reach: int) -> bool:
    """Tries the whole families in `order[at:at + size]` between all others. Returns whether they moved."""
    shop, walk, cuts = search.shop, search.walk, search.scan.cuts
    length = walk.state.length
    count = home = 0
    for position in range(length + 1):
        if at < position <= at + size:
            continue
        if (
            position == 0
            or position == length
            or shop.family[walk.order[position]] != shop.family[walk.order[position - 1]]
        ):
            home = count if position == at else home
            cuts[count] = position
            count += 1
    low, high = window(search, home, 0, count, reach)
    return count > 1 and try_move(search, Move(INSERT_BLOCK, at, size, low, high), home, length, temperature) != home

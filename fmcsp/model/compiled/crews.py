"""When a crew has a unit free. Plain Python that the solver also compiles.

Each crew has a stretch of the floor's `moments` and `taken`: from each moment until the next, so many units are taken.
"""

from fmcsp.model.compiled.placing import REOPEN, SHUT, next_closure
from fmcsp.model.compiled.plant import PRESENT, Floor, Plant


def relief(plant: Plant, floor: Floor, crew: int, start: int, end: int) -> int:
    """`start` if a unit is free from then until `end`. Otherwise the next moment at which one may be."""
    later = _end_of_overload(plant, floor, crew, start, end, plant.resources[crew].units)
    if later == start and plant.resources[crew].has_short_shifts:
        shifts = plant.short_shifts[crew]
        row = next_closure(shifts, start)
        while later == start and shifts[row][SHUT] < end:
            since, until = max(start, shifts[row][SHUT]), min(end, shifts[row][REOPEN])
            busy = _end_of_overload(plant, floor, crew, since, until, shifts[row][PRESENT])
            later, row = start if busy == since else min(busy, shifts[row][REOPEN]), row + 1
    return later


def book(plant: Plant, floor: Floor, crew: int, start: int, end: int, units: int) -> None:
    """Negative `units` give a booking back."""
    if start < end:
        first = _split(plant, floor, crew, start)
        last = _split(plant, floor, crew, end)
        for index in range(first, last):
            floor.taken[index] += units
        _join(floor, crew, last)
        _join(floor, crew, first)


def _end_of_overload(plant: Plant, floor: Floor, crew: int, start: int, end: int, units: int) -> int:
    index = _stretch_at(plant, floor, crew, start)
    while index < floor.last_moment[crew] and floor.moments[index] < end:
        if floor.taken[index] >= units:
            return floor.moments[index + 1]
        index += 1
    return start


def _stretch_at(plant: Plant, floor: Floor, crew: int, moment: int) -> int:
    """Bookings mostly come near the last, so it looks backwards from there in growing strides."""
    first, high, stride = plant.resources[crew].first, floor.last_moment[crew], 1
    low = high
    while floor.moments[low] > moment:
        low, high, stride = max(first, low - stride), low - 1, 2 * stride
    while low < high:
        middle = (low + high + 1) >> 1
        if floor.moments[middle] > moment:
            high = middle - 1
        else:
            low = middle
    return low


def _split(plant: Plant, floor: Floor, crew: int, moment: int) -> int:
    """The index of the stretch that begins at `moment`, which it makes if there is none."""
    index = _stretch_at(plant, floor, crew, moment)
    if floor.moments[index] == moment:
        return index
    for each in range(floor.last_moment[crew], index - 1, -1):
        floor.moments[each + 1], floor.taken[each + 1] = floor.moments[each], floor.taken[each]
    floor.moments[index + 1] = moment
    floor.last_moment[crew] += 1
    return index + 1


def _join(floor: Floor, crew: int, index: int) -> None:
    if floor.taken[index] == floor.taken[index - 1]:
        for each in range(index, floor.last_moment[crew]):
            floor.moments[each], floor.taken[each] = floor.moments[each + 1], floor.taken[each + 1]
        floor.moments[floor.last_moment[crew]], floor.taken[floor.last_moment[crew]] = -1, 0
        floor.last_moment[crew] -= 1

"""The model in plain, exact Python, working from instance documents. It shares no code with the product."""

import random
from fractions import Fraction
from itertools import chain, groupby, pairwise, permutations, product


def exact(number):
    """The number as it is written: 0.1 is one tenth."""
    return number if isinstance(number, int) else Fraction(str(number))


def jobs_of(document):
    """Each job by name, with its family's name under "family"."""
    return {job["name"]: {**job, "family": each["name"]} for each in document["families"] for job in each["jobs"]}


def setup(document, before, after):
    """One time a machine. `before` is None at the start. A forbidden pair takes no time."""
    table = document.get("initial_setups" if before is None else "setups")
    if before == after or not table or [before, after] in document.get("forbidden", []):
        return [0] * len(document["machines"])
    return [exact(time) for time in (table if before is None else table[before])[after]]


def end_times(document, sequence):
    """A row a job of `sequence`: its end on each machine."""
    jobs, before, rows = jobs_of(document), None, []
    clocks = [exact(time) for time in document.get("machine_ready") or [0] * len(document["machines"])]
    for name in sequence:
        job = jobs[name]
        ready = exact(job.get("release", 0))
        for machine, changeover in enumerate(setup(document, before, job["family"])):
            clocks[machine] = ready = max(clocks[machine] + changeover, ready) + exact(job["times"][machine])
        rows.append(list(clocks))
        before = job["family"]
    return rows


def evaluate(document, sequence):
    """The makespan and total flow time of `sequence`, which may be part of an order."""
    jobs, ends = jobs_of(document), [row[-1] for row in end_times(document, sequence)]
    return ends[-1], sum(ends) - sum(exact(jobs[name].get("release", 0)) for name in sequence)


def objectives(document, sequence):
    """`evaluate`, as the nearest numbers that JSON can hold."""
    return _plain(evaluate(document, sequence))


def is_allowed(document, sequence):
    """Every job once, each family in one piece, and no forbidden changeover."""
    jobs = jobs_of(document)
    if sorted(sequence) != sorted(jobs):
        return False
    families = [family for family, _ in groupby(jobs[name]["family"] for name in sequence)]
    return len(families) == len(set(families)) and _avoids_forbidden(document, families)


def allowed_sequences(document):
    members = {each["name"]: [job["name"] for job in each["jobs"]] for each in document["families"] if each["jobs"]}
    for families in permutations(members):
        if _avoids_forbidden(document, families):
            for parts in product(*(permutations(members[family]) for family in families)):
                yield tuple(chain(*parts))


def nondominated(points):
    front = []
    for point in sorted(set(points)):
        if all(point[1] < kept[1] for kept in front):
            front.append(point)
    return front


def true_front(document):
    """By brute force, by rising makespan, in the numbers of `objectives`."""
    return [_plain(point) for point in nondominated(evaluate(document, each) for each in allowed_sequences(document))]


def _avoids_forbidden(document, families):
    return not any(list(pair) in document.get("forbidden", []) for pair in pairwise([None, *families]))


def _plain(point):
    return tuple(int(value) if value == int(value) else float(value) for value in point)


def make(seed, sizes=(2, 3, 2), machines=3, *, low=1, high=20, decimals=0, identical=False, setups=True, extras=()):
    """A made-up instance document with `sizes` jobs a family, which always has an allowed order.

    `extras` may hold "release", "machine_ready" and "forbidden".
    """
    source = random.Random(seed)

    def draw(count=machines, stretch=1):
        values = [source.randint(low, high * stretch) for _ in range(count)]
        return [value / 10**decimals for value in values] if decimals else values

    names = [f"F{number + 1}" for number in range(len(sizes))]
    document = {"format": "fmcsp-instance", "version": 1, "name": f"Made up {seed}", "families": []}
    document["machines"] = [f"M{number + 1}" for number in range(machines)]
    for family, size in zip(names, sizes, strict=True):
        usual = draw()
        jobs = [{"name": f"{family}-{job + 1}", "times": list(usual) if identical else draw()} for job in range(size)]
        if "release" in extras:
            for job in jobs:
                job["release"] = draw(1, sum(sizes))[0] * source.randint(0, 1)
        document["families"].append({"name": family, "jobs": jobs})
    if setups:
        document["initial_setups"] = {family: draw() for family in names}
        document["setups"] = {before: {after: draw() for after in names if after != before} for before in names}
    if "machine_ready" in extras:
        document["machine_ready"] = draw(stretch=3)
    if "forbidden" in extras and len(names) > 1:
        # The first family may not start, so the order as given is never the answer.
        spared = [None, *source.sample(names[1:], len(names) - 1)]
        spared.insert(source.randint(2, len(spared)), names[0])
        pairs = [pair for pair in product([None, *names], names) if pair[0] != pair[1]]
        pairs = [pair for pair in pairs if pair not in set(pairwise(spared))]
        document["forbidden"] = [list(pair) for pair in pairs if pair == (None, names[0]) or source.random() < 0.4]
    return document


def ending_at(seed, latest, sizes=(2, 3, 2)):
    """On one machine without setups every order ends at the same time: here, exactly `latest`."""
    document = make(seed, sizes, 1, setups=False)
    document["machine_ready"] = [latest - evaluate(document, list(jobs_of(document)))[0]]
    return document


EXTRAS = ("release", "machine_ready", "forbidden")
_RECIPES = {
    "plain": {},
    "ties": {"high": 2},
    "some zero times": {"low": 0, "high": 1},
    "only zero times": {"low": 0, "high": 0},
    "identical jobs": {"identical": True},
    "no setups": {"setups": False},
    "one machine": {"machines": 1},
    "one family": {"sizes": (5,)},
    "one job a family": {"sizes": (1,) * 5},
    "two jobs": {"sizes": (2,)},
    "two lone jobs": {"sizes": (1, 1), "extras": EXTRAS},
    "one job": {"sizes": (1,), "extras": EXTRAS},
    "decimals": {"high": 999, "decimals": 2, "extras": EXTRAS[:2]},
    "releases": {"extras": ("release",)},
    "machine ready": {"extras": ("machine_ready",)},
    "forbidden": {"sizes": (1, 2, 1, 2, 1), "extras": ("forbidden",)},
    "everything": {"sizes": (2, 1, 3, 1), "extras": EXTRAS},
    "32 bits": {"high": 10**7, "extras": EXTRAS},
    "64 bits": {"high": 10**13, "extras": EXTRAS},
}
_BOUNDARIES = {
    "top of 16 bits": 2**15 - 1,
    "just past 16 bits": 2**15,
    "top of 32 bits": 2**31 - 1,
    "just past 32 bits": 2**31,
}
KINDS = (*_RECIPES, *_BOUNDARIES)


def awkward(kind, seed=0, **changes):
    """An instance document of one of KINDS, small enough for `true_front`. `changes` are arguments of `make`."""
    if kind in _BOUNDARIES:
        return ending_at(seed, _BOUNDARIES[kind], **changes)
    return make(seed, **{**_RECIPES[kind], **changes})

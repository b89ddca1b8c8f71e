"""Colours, text and axes that all charts share. The colours hold on light and dark backgrounds."""

import html
import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import plotly.graph_objects as go

from fmcsp.model.instance import Instance
from fmcsp.solver.registry import ALGORITHMS

# From the palettes of Okabe and Ito, and of Paul Tol, which were made for colour-blind readers.
PALETTE = (
    *("#56B4E9", "#E69F00", "#009E73", "#CC79A7", "#0072B2", "#D55E00"),
    *("#DDCC77", "#AA4499", "#99DDFF", "#999933", "#FFAABB", "#44BB99"),
)
ALGORITHM_COLOURS = tuple(colour for colour in PALETTE if colour != "#99DDFF")
"""As a thin line, that pale blue cannot be told from the first."""
BLUE, ORANGE, GREEN, RED, GREY = "#2680C2", "#E69F00", "#009E73", "#D55E00", "#8A8F98"
LATE = "#C4122F"
"""No family has this colour."""
PAINTS = {
    **{"white": "#F2F0E8", "cream": "#F0E2B6", "ivory": "#F4ECD0", "beige": "#D8C3A0", "yellow": "#F0D53C"},
    **{"gold": "#C9A227", "orange": "#EE8A1F", "red": "#E0543E", "pink": "#F2A2BE", "purple": "#8A4FA8"},
    **{"violet": "#9A72D0", "blue": "#2F76C8", "navy": "#274478", "green": "#3A9A58", "brown": "#86583A"},
    **{"silver": "#C2C6CC", "grey": "#93979E", "gray": "#93979E", "anthracite": "#51565C", "black": "#303134"},
}
SHADES = (0, -0.35, 0.5, -0.6, 0.75)
"""How far a colour is mixed with white, or below 0 with black, each time that it comes round again."""
SYMBOLS = (
    *("hexagon", "circle", "star", "square", "triangle-up", "diamond"),
    *("triangle-down", "x", "cross", "pentagon", "hexagram"),
)
GUEST_COLOURS = "#E7298A", "#8C6D4F", "#7B68EE", "#66B81C", "#C4122F", "#5F7F86", "#17BECF"
GUEST_SYMBOLS = "bowtie", "triangle-right", "hourglass", "triangle-left", "diamond-wide"
"""For fronts from outside, which share neither with any algorithm. The two counts have no common factor."""
FULL_NUMBERS = {"exponentformat": "none", "separatethousands": True}
"""For an axis: 16,760 instead of 16.76k."""
MARGIN = {"l": 8, "r": 16, "t": 8, "b": 8}


def plain(text: str, longest: int | None = None) -> str:
    """A user's text, so that Plotly reads neither tags nor hover templates into it."""
    if longest and len(text) > longest:
        text = text[: longest - 1] + "…"
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def told_apart(names: Collection[str], longest: int = 30) -> list[str]:
    """The names, no two alike. A long one keeps its start, and the part where it differs from the most alike."""
    labels: list[str] = []
    for name in names:
        shared = max((_alike_for(name, other) for other in names if other != name), default=0)
        start = longest // 3
        if len(name) > longest and shared > 2 * start:
            name = f"{name[:start]}…{name[min(shared - 4, len(name) - longest + start + 1) :]}"
        label = name if len(name) <= longest else f"{name[: longest - 1]}…"
        labels.append(f"{label} ({len(labels) + 1})" if label in labels else label)
    return labels


def _alike_for(one: str, other: str) -> int:
    return next((place for place, letter in enumerate(one) if other[place : place + 1] != letter), len(one))


def family_colours(instance: Instance) -> dict[str, str]:
    """By place in the changeover table, which outlasts a replan or a new week's jobs."""
    return colours_of([*instance.changeovers.families, *(job.family for job in instance.all_jobs)])


def colours_of(names: Iterable[str]) -> dict[str, str]:
    """Where most of them name a colour, as in a paint shop, those get it."""
    paints = {name: next(filter(None, map(PAINTS.get, re.findall("[a-z]+", name.lower()))), "") for name in names}
    are_paints, colours, turns = 2 * sum(map(bool, paints.values())) > len(paints), {}, Counter[str]()
    for index, (name, paint) in enumerate(paints.items()):
        colour = paint if paint and are_paints else PALETTE[index % len(PALETTE)]
        share = SHADES[turns[colour] % len(SHADES)]
        mixed = (round(part + abs(share) * (255 * (share > 0) - part)) for part in bytes.fromhex(colour[1:]))
        colours[name] = f"#{bytes(mixed).hex().upper()}"
        turns[colour] += 1
    return colours


def algorithm_marker(name: str, guest: int = 0) -> dict[str, str]:
    """The colour and symbol of an algorithm, the same on every page. Outside fronts are told apart by `guest`."""
    if name not in ALGORITHMS:
        return {"color": GUEST_COLOURS[guest % len(GUEST_COLOURS)], "symbol": GUEST_SYMBOLS[guest % len(GUEST_SYMBOLS)]}
    # Each time the colours start again the symbols shift, so that no pair comes twice.
    shift, colour = divmod(list(ALGORITHMS).index(name), len(ALGORITHM_COLOURS))
    return {"color": ALGORITHM_COLOURS[colour], "symbol": SYMBOLS[(colour + shift) % len(SYMBOLS)]}


def ink_on(colour: str) -> str:
    """Black or white, whichever reads better on `colour`."""
    red, green, blue = bytes.fromhex(colour[1:])
    return "#111111" if 0.299 * red + 0.587 * green + 0.114 * blue > 125 else "#FFFFFF"


@dataclass(frozen=True)
class TimeScale:
    """The unit that an axis shows: hours once minutes would run into the hundreds."""

    unit: str
    size: int

    @classmethod
    def fitting(cls, instance: Instance, longest: float) -> "TimeScale":
        if not instance.unit:
            return cls("time units", 1)
        return cls("hours", 60) if longest > 300 else cls("minutes", 1)


def named_rows(names: list[str], first: int = 0) -> dict[str, object]:
    """Axis settings that label numbered rows. Numbers keep apart names that look alike, or look like numbers."""
    return {
        "tickvals": list(range(first, first + len(names))),
        "ticktext": [plain(name, 24) for name in names],
        "showgrid": False,
        "zeroline": False,
    }


def new_figure(height: int, **layout: object) -> go.Figure:
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "title": None}
    figure = go.Figure(layout={"height": height, "margin": MARGIN, "legend": legend, "hovermode": "closest"})
    return figure.update_xaxes(automargin=True).update_yaxes(automargin=True).update_layout(**layout)

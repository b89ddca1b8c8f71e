"""The `promise` command."""

from typing import Annotated, Any

import typer

from fmcsp.cli import terminal, waiting
from fmcsp.cli.arguments import AsJson, PointNumber, ResultFile, Seconds, number_or_text, read_plan, split_names
from fmcsp.errors import located
from fmcsp.io.json import result_json
from fmcsp.io.json.shapes import When, read
from fmcsp.io.source import as_text
from fmcsp.model.machine import Moment
from fmcsp.questions import promising
from fmcsp.questions.date_search import LATENESS_ALONE
from fmcsp.questions.new_order import with_order
from fmcsp.questions.offers import Offer, latest_first

_MOMENT: Any = When
Now = Annotated[
    str | None, typer.Option(metavar="WHEN", help="What has begun by then stays.", show_default="the present time")
]


def read_now(text: str | None) -> Moment | None:
    with located("--now"):
        return None if text is None else read(_MOMENT, number_or_text(text))


def promise(
    file: ResultFile,
    part: Annotated[str | None, typer.Option(help="A part of the routings or items that were read.")] = None,
    quantity: Annotated[float | None, typer.Option(help="How many of that part.")] = None,
    like: Annotated[str | None, typer.Option(metavar="JOB", help="A job of the plan that the order is like.")] = None,
    factor: Annotated[float | None, typer.Option(help="How many times as long as that job it takes.")] = None,
    family: Annotated[str | None, typer.Option(help="Its family.")] = None,
    times: Annotated[str | None, typer.Option(metavar="A,B,C", help="One a machine, or - if it cannot.")] = None,
    release: Annotated[str | None, typer.Option(metavar="WHEN", help="When its material is there.")] = None,
    now: Now = None,
    name: Annotated[str, typer.Option(help="What to call it.")] = "New order",
    point: PointNumber = None,
    seconds: Seconds = None,
    as_json: AsJson = False,
) -> None:
    """Find the earliest date for a new order that hurts no other, and what earlier dates would cost."""
    texts = {"name": name, "part": part, "like": like, "family": family}
    order: dict[str, Any] = {key: text and as_text(text) for key, text in texts.items()}
    order |= {"quantity": quantity, "factor": factor, "release": release and number_or_text(release)}
    if times is not None:
        order["times"] = [None if each == "-" else number_or_text(each) for each in split_names(times)]
    moment = read_now(now)
    result, plan = read_plan(file, point)
    with_order(result.instance, order)  # Refuses a bad order before the wait for compiling.
    waiting.prepare("auto", result.instance, LATENESS_ALONE)
    with waiting.stop_on_ctrl_c() as stop, waiting.share_bar() as on_progress:
        offers = promising.promise(
            result.instance, plan, order, now=moment, seconds=seconds, on_progress=on_progress, stop=stop
        )
    if as_json:
        terminal.say_json(list(map(_entry, offers)))
        return
    for offer in latest_first(offers):
        terminal.say(offer.text)
        terminal.say("  " + offer.against(plan, result.axes))


def _entry(offer: Offer) -> dict[str, Any]:
    figures: dict[str, Any] = {
        "completion": offer.completion,
        "hurt": offer.hurt,
        "cost": offer.cost,
        "text": offer.text,
    }
    figures |= {"moved": offer.moved, "unmoved": offer.unmoved and _entry(offer.unmoved)}
    return figures | {"point": result_json.point_entry(offer.point)}

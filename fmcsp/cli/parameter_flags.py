"""A flag for every parameter in the registry of algorithms."""

import inspect
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import typer
from typer.core import TyperCommand

from fmcsp.errors import InputError, located

if TYPE_CHECKING:
    from fmcsp.solver.algorithm import Algorithm, Parameter

PANEL = "Algorithm parameters"
GIVEN = "fmcsp.parameters"


class CommandWithParameters(TyperCommand):
    """Gains the flags only once it is chosen, because the registry loads numba. Read them with `parameters_for`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        flags = _flags()
        self.params.extend(flag for flag in flags if flag not in self.params)
        rest = super().parse_args(ctx, args)
        texts = {flag.name: ctx.params.pop(flag.name) for flag in flags}
        ctx.meta[GIVEN] = {name: text for name, text in texts.items() if text is not None}
        return rest


def parameters_for(context: typer.Context, algorithms: Sequence["Algorithm"]) -> dict[str, dict[str, Any]]:
    """Checked values, by algorithm and name. A flag goes to each algorithm that has it, and one of them must."""
    values: dict[str, dict[str, Any]] = {algorithm.name: {} for algorithm in algorithms}
    for name, text in context.meta[GIVEN].items():
        owners = _owners()[name]
        takers = [algorithm for algorithm in values if algorithm in owners]
        with located(flag_for(name)):
            if not takers:
                raise InputError(
                    f"this flag is for {', '.join(owners)}, not {', '.join(values)}. "
                    "Leave it out or choose another algorithm."
                )
            for algorithm in takers:
                values[algorithm][name] = _value(owners[algorithm], text)
    return values


def flag_for(name: str) -> str:
    return "--" + name.replace("_", "-")


def _value(parameter: "Parameter", text: str) -> Any:
    # Flags arrive as text because one name may be a whole number in one algorithm and a fraction in another.
    try:
        value = type(parameter.default)(text)
    except ValueError:
        value = text
    parameter.check(value)
    return value


def _owners() -> dict[str, dict[str, "Parameter"]]:
    """For each parameter name, the algorithms that have it and what it means to them."""
    from fmcsp.solver.registry import ALGORITHMS

    owners: dict[str, dict[str, Parameter]] = defaultdict(dict)
    for algorithm in ALGORITHMS.values():
        for parameter in algorithm.settings_class.parameters():
            owners[parameter.name][algorithm.name] = parameter
    return owners


@cache
def _flags() -> list[Any]:
    """Typer makes options from signatures alone, so this gives it one to read."""

    def template() -> None: ...

    template.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=_option(name, owners))
            for name, owners in _owners().items()
        ]
    )
    holder = typer.Typer(add_completion=False)
    holder.command()(template)
    return typer.main.get_command(holder).params


def _option(name: str, owners: dict[str, "Parameter"]) -> Any:
    meanings: dict[Parameter, list[str]] = defaultdict(list)
    for algorithm, parameter in owners.items():
        meanings[parameter].append(algorithm)
    choices = dict.fromkeys(choice for parameter in meanings for choice in parameter.choices)
    sentences = (f"{', '.join(names)}: {each.help} Default: {each.default}." for each, names in meanings.items())
    return typer.Option(
        None, flag_for(name), metavar="|".join(choices) or "NUMBER", help=" ".join(sentences), rich_help_panel=PANEL
    )

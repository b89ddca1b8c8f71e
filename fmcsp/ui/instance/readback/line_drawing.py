"""The line from left to right: a box a stage, with its machines and what is particular to them."""

from collections import Counter

import streamlit as st

from fmcsp.io.plant_text import HELD_UNTIL
from fmcsp.model.instance import Instance
from fmcsp.model.job import Step
from fmcsp.text import wording
from fmcsp.ui.common.text import escaped

MAX_STAGES = 30


def show(instance: Instance, bottleneck: int) -> None:
    """A line with nothing to remark on is left to the chart of its work, which lists the machines in order."""
    visits: list[list[tuple[int, Step]]] = [[] for _ in instance.stage_machines]
    for job, route in enumerate(instance.routes[-len(instance.jobs) :]):
        for step in route:
            visits[step.stage].append((job, step))
    stages = [_stage(instance, stage, own) for stage, own in enumerate(visits)]
    if not any(stages):
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="line"):
        for stage, (name, lines) in enumerate(zip(instance.stage_names[:MAX_STAGES], stages, strict=False)):
            if stage:
                st.markdown(":material/arrow_forward:", width="content")
            title = f"**{escaped(name.strip())}**" + " :orange-badge[Bottleneck]" * (stage == bottleneck)
            st.container(border=True, width="content").markdown("  \n".join([title, *lines]), width="content")
        if len(stages) > MAX_STAGES:
            st.caption(f"and {wording.count(len(stages) - MAX_STAGES, 'more stage')}")


def _stage(instance: Instance, stage: int, visits: list[tuple[int, Step]]) -> list[str]:
    """Lines of Markdown. Each of the `visits` has its job's number."""
    machines, lines = instance.stage_machines[stage], []
    by_job, rules = Counter(job for job, _ in visits), instance.stage_records[stage]
    for machine in machines:
        record = instance.machine_records[machine]
        able = sum(machine in step.times for _, step in visits)
        remarks = {
            f"can do {able:,} of {len(visits):,}": able < len(visits),
            "own hours": record.hours,
            "downtime": record.downtime,
            "changeover needs the job": record.attached,
        }
        found = ", ".join(remark for remark, holds in remarks.items() if holds)
        named = record.name != instance.stage_names[stage] or len(machines) > 1
        if parts := [f":material/precision_manufacturing: {escaped(record.name)}"] * named + [_small(found)] * bool(
            found
        ):
            lines.append(" ".join(parts))
    if skipping := len(instance.jobs) - len(by_job):
        lines.append(_small(f"Skipped by {wording.count(skipping, 'job')}"))
    if returning := sum(count > 1 for count in by_job.values()):
        lines.append(_small(f"Visited again by {wording.count(returning, 'job')}"))
    if rules.held_until:
        lines.append(_small(f"Held until the {HELD_UNTIL[rules.held_until]}"))
    waits = [step.wait for _, step in visits]
    if any(waits):
        longest = "up to " * (len(set(waits)) > 1) + wording.difference(max(waits), instance.unit)
        lines.append(_small(f"Then a wait of {longest}"))
    return lines


def _small(text: str) -> str:
    return f":small[:gray[{text}]]"

"""The line from left to right: a box a stage, with its machines and what is particular to them."""

from itertools import compress

import numpy as np
import streamlit as st

from fmcsp.model.instance import Instance
from fmcsp.text import wording
from fmcsp.ui.common.text import escaped

MAX_STAGES = 30


def show(instance: Instance, bottleneck: int) -> None:
    """A line with nothing to remark on is left to the chart of its work, which lists the machines in order."""
    able = np.array([[time is not None for time in job.times] for job in instance.jobs])
    stages = [_stage(instance, stage, able) for stage in range(len(instance.stage_machines))]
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


def _stage(instance: Instance, stage: int, able: np.ndarray) -> list[str]:
    """Lines of Markdown."""
    machines, lines = instance.stage_machines[stage], []
    visits = np.logical_or.reduce(able[:, machines], axis=1)
    for machine in machines:
        record = instance.machine_records[machine]
        remarks = {
            f"can do {able[:, machine].sum():,} of {visits.sum():,}": (able[:, machine] != visits).any(),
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
    if not visits.all():
        lines.append(_small(f"Skipped by {wording.count(int((~visits).sum()), 'job')}"))
    waits = [job.waits[stage] if job.waits else 0 for job in compress(instance.jobs, visits)]
    if any(waits):
        longest = "up to " * (len(set(waits)) > 1) + wording.difference(max(waits), instance.unit)
        lines.append(_small(f"Then a wait of {longest}"))
    return lines


def _small(text: str) -> str:
    return f":small[:gray[{text}]]"

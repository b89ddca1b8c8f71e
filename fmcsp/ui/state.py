"""What one browser tab is working on."""

from dataclasses import dataclass

import streamlit as st

from fmcsp.front import balanced
from fmcsp.instance import Instance
from fmcsp.io.reading import read
from fmcsp.resources import SAMPLES, sample_path
from fmcsp.result import Result
from fmcsp.ui import runs


@dataclass
class Desk:
    instance: Instance
    result: Result | None = None
    chosen: int = 0
    run: runs.Run | None = None
    """The run under way."""
    run_id: str = ""
    """Of the latest run. It stands in the address, so that a reload finds the run again."""
    failure: str = ""

    def load(self, instance: Instance) -> None:
        self.cancel()
        self.instance, self.result, self.run_id = instance, None, ""

    def solve(self, request: runs.Request) -> None:
        self.cancel()
        self.follow(runs.start(request))

    def follow(self, run: runs.Run) -> None:
        self.run, self.run_id, self.failure = run, run.id, ""

    def cancel(self) -> None:
        if self.run:
            self.run.stop.set()
        self.run = None

    def collect(self) -> None:
        """Takes over the outcome of a run that has ended."""
        if self.run and self.run.done.is_set():
            if self.run.outcome:
                self.result, self.chosen = self.run.outcome, balanced(self.run.outcome.front)
            self.failure, self.run = self.run.error, None


def desk() -> Desk:
    if "desk" not in st.session_state:
        run = runs.find(st.query_params.get("run"))
        st.session_state.desk = Desk(run.request.instance if run else read(sample_path(next(iter(SAMPLES)))))
        if run:
            st.session_state.desk.follow(run)
    current: Desk = st.session_state.desk
    current.collect()
    if st.query_params.get("run", "") != current.run_id:
        st.query_params.from_dict({"run": current.run_id} if current.run_id else {})
    return current

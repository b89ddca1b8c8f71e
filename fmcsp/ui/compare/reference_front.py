"""The download of the front that a comparison measures against."""

import pandas as pd

from fmcsp.exports.schedule_csv import to_csv
from fmcsp.results.indicators import Yardstick
from fmcsp.ui.common.downloads import download


def offer_reference(yardstick: Yardstick) -> None:
    """As a table that Add a front and `fmcsp indicators` read."""
    names = yardstick.axes.names
    table = pd.DataFrame([point[: len(names)] for point in yardstick.reference], columns=list(names))
    download("Reference front", lambda: to_csv(table), "reference.csv", mime="text/csv", type="tertiary")

"""The time zone that a new plan takes in the dashboard."""

import streamlit as st

from fmcsp.model.time.zones import computer_zone, zone_names


def users_zone() -> str:
    """The browser's, since the server may stand elsewhere."""
    zone = st.context.timezone
    return zone if zone and zone in zone_names() else computer_zone()

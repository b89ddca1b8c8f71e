"""The dashboard: `streamlit run app.py`."""

from fmcsp.ui.navigation import menu

menu().run()

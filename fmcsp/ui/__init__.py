"""Streamlit pieces that pages share, and the runs that outlive a page."""

"""Functions from data to a Plotly figure. They know nothing of Streamlit."""

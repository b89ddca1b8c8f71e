"""The paper's MPSO, MOSA and IMPSO-TA. docs/research/paper-readings.md says how we read them."""

"""The paper's MPSO, MOSA and IMPSO-TA. docs/paper-readings.md says how we read them."""

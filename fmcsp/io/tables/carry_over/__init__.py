"""What a new set of orders takes over from the last."""

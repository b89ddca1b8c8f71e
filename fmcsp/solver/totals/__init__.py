"""What the line engine and the plant engine share: both add up every objective, and anneal on a weighted sum."""

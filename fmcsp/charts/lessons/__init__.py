"""The pictures of the Learn page, in type that is large enough for a projector."""

"""From cells to typed rows, once."""

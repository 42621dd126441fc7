"""Cells to typed columns, for registers and logs. The only place that guesses."""

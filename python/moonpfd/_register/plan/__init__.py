"""The cheapest tests that meet the targets of a register."""

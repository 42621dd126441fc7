"""Registers and test records as people keep them, and results to put beside them."""

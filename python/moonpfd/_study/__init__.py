"""Whole safety functions in bulk: swept, drawn and optimized."""

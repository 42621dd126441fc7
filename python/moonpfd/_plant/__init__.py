"""Whole safety functions: their models and their assessment."""

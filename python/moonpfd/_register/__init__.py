"""Registers of safety functions: their columns, models and results."""

"""Typed columns to results, plans and files."""

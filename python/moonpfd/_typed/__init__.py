"""Typed columns: what the importer makes, and all that the rest knows of a register."""

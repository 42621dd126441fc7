"""Bytes to cells with units, and back. Nothing here knows of safety functions."""

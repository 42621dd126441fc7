"""A verification report, as one HTML file."""

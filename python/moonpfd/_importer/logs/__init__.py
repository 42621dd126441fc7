"""Test logs to the records that `estimate` takes."""

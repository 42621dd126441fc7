"""Arrays of any kind into the engine, and results of the same kind back."""

"""When to test: the best instants, and the least testing that meets a target."""

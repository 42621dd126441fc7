"""What test records say about the failure rate and the coverage, and how surely."""

"""A register judged by its test log: the plant as it is operated."""

"""Finding the benchmark that is wrong."""

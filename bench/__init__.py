"""Benchmarks. Each figure is a ratio of things that were timed by turns in one run."""

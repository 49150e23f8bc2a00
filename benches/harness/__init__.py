"""Runs goalpost beside other solvers and prints the comparison. See docs/benchmarks.md."""

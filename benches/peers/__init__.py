"""The other solvers. Each module runs as a process of its own and prints JSON lines."""

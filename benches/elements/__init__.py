"""Finite elements in NGSolve: the references, and the peer in the races."""

"""Descriptions of engineering parts, from which goalpost's scripts and NGSolve's models come."""

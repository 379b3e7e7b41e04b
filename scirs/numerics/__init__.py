"""Numerical tools that the engines share. Nothing here knows about epidemics."""

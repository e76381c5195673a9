"""Cuts the problem into slow variables and years, from its matrices alone."""

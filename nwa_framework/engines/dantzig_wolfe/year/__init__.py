"""Solves one year at given sizes, technology by technology."""

"""Tariffs: written rules and URDB rates, turned into prices on the calendar."""

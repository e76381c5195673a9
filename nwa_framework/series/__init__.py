"""A study's time series, in their promised units and on one calendar."""

"""The site: load by year, the limit, the prices and the cost of the upgrade."""

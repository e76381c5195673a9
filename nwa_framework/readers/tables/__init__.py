"""From bytes to a table of text cells, and from its cells to numbers."""

"""Questions that take many solves of one study: sweep, break-even and stress."""

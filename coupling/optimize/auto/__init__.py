"""The default method: trust-region LPs on the true curves, and a search over discrete moves."""

"""What the baseline methods share: a fair set-up, and what the network then delivers."""

"""Reports, comparisons, exports and ensembles."""

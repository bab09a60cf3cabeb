"""Many forecasts from one study file: cases crossed with realisations."""

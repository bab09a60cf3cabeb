"""The production network, its simulator, and a plan with its audit."""

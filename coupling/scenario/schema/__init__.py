"""The keys of a scenario file. The reference page and the JSON Schema are generated from these."""

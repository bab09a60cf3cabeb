"""Summary files of ECLIPSE-style simulators, and HDF5 results: read, followed and written."""

"""OPM Flow, stepped in a child process."""

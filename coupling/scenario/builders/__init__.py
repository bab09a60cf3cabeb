"""Turns validated keys into the network's objects, with the checks that span several keys.

After a problem is recorded, each builder goes on with what it has, so that all are found.
"""

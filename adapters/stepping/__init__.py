"""What Flow and external simulators share: a deck taken through the coupling dates."""

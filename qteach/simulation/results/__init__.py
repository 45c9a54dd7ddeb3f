"""What a simulation returns: estimates, records and sample paths."""

"""The general engine, in plain Python. It runs any description."""

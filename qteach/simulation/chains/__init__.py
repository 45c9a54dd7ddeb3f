"""Markov chains and point processes, which need no engine."""

"""The one description that the engines run, and the translation of each model into it."""

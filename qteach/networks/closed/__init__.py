"""Closed networks with one kind of customer: solving them, and designing them."""

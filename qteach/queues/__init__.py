"""Single stations, a file per family. Each model is a frozen description, and ``solve()`` gives its steady state."""

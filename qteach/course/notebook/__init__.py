"""An assignment's notebook: its cells, its data, and what runs in it. None of this needs nbgrader."""

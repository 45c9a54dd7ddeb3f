"""From what a student handed in to marks and feedback."""

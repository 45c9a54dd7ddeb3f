"""Making a course and its assignments, and correcting them."""

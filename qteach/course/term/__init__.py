"""What spans assignments and weeks. Nothing here marks anything: the marks come in as plain numbers.

times, record           reading and showing a time; what nbgrader's gradebook has no column for
deadlines, lateness     due dates and extensions; when work came in, and what that cost
totals, overview        the term's marks added up, and as one page
renewing                the same course for next year
"""

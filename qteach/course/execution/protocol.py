"""What the marker and its kernel agree on."""

RECORD = "application/vnd.qteach.record+json"  # the type of the output that carries a problem's answers
MOST_TEXT = 20_000  # characters that one cell may show
MOST_IMAGES = 1_000_000  # characters of encoded pictures, likewise
MOST_REPLY = 16_000_000  # bytes in a reply, which the marker enforces in case the kernel does not

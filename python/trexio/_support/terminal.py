"""Text that came from a file."""


def printable(text: object) -> str:
    """Text from a file, made safe for a terminal and for one line of another file."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))

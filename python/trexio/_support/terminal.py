"""Text that came from a file."""


def _escaped(character: str) -> str:
    """As Python would write it in a string, without the quotes."""
    return ascii(character)[1:-1]


def printable(text: object) -> str:
    """Text from a file, made safe for a terminal and for one line of another file."""
    return "".join(c if c.isprintable() else _escaped(c) for c in str(text))

"""The chemical elements."""

from .arguments import encode, integer
from .exceptions import check
from .loader import ffi, lib


def element_number_of_symbol(symbol: str) -> int:
    """The atomic number of a symbol in any letter case: 2 for "he"."""
    number = ffi.new("int32_t*")
    check(lib.trexio_element_number_of_symbol(encode(symbol), number))
    return int(number[0])


def element_symbol_of_number(number: int) -> str:
    """The symbol of an atomic number from 1 to 118: "He" for 2."""
    symbol = ffi.new("char**")
    check(lib.trexio_element_symbol_of_number(integer(number, "number", 32), symbol))
    return str(ffi.string(symbol[0]), "ascii")


def element_name_of_symbol(symbol: str) -> str:
    """The English name of a symbol in any letter case: "Helium" for "he"."""
    name = ffi.new("char**")
    check(lib.trexio_element_name_of_symbol(encode(symbol), name))
    return str(ffi.string(name[0]), "ascii")

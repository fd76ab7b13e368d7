"""TREXIO: read and write electronic wave functions.

A File is a mapping from field names to values:

    with trexio.File("water.h5", "w") as f:
        f.update({"nucleus.charge": [8, 1, 1], "nucleus.coord": coordinates})

Each field also has functions of its own, such as read_nucleus_coord(f).
"""

import typing as _typing

from . import pytr as pytr
from ._binding import AccessError as AccessError
from ._binding import AlreadyWrittenError as AlreadyWrittenError
from ._binding import Error as Error
from ._binding import Field as Field
from ._binding import FileMissingError as FileMissingError
from ._binding import InvalidValueError as InvalidValueError
from ._binding import LockError as LockError
from ._binding import MissingFieldError as MissingFieldError
from ._binding import StorageError as StorageError
from ._binding import _cp as _cp
from ._binding import convert_nao_radius as convert_nao_radius
from ._binding import element_name_of_symbol as element_name_of_symbol
from ._binding import element_number_of_symbol as element_number_of_symbol
from ._binding import element_symbol_of_number as element_symbol_of_number
from ._binding import evaluate_nao_radial as evaluate_nao_radial
from ._binding import evaluate_nao_radial_all as evaluate_nao_radial_all
from ._binding import has_back_end as has_back_end
from ._binding import hdf5_version as hdf5_version
from ._binding import info as info
from ._binding import recover as recover
from ._binding import string_of_error as string_of_error
from ._binding import to_bitfield_list as to_bitfield_list
from ._binding import to_bitfields as to_bitfields
from ._binding import to_orbital_list as to_orbital_list
from ._binding import to_orbital_list_up_dn as to_orbital_list_up_dn
from ._binding import to_orbitals as to_orbitals
from ._constants import *
from ._constants import TREXIO_PACKAGE_VERSION
from ._file import File as File
from ._file import flush as flush
from ._file import get_int64_num as get_int64_num

if _typing.TYPE_CHECKING:
    from ._named import *
else:
    from ._named import _FUNCTIONS

    _FUNCTIONS.offer_in(__name__)

__version__ = TREXIO_PACKAGE_VERSION

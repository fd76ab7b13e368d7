"""TREXIO: read and write electronic wave functions.

A File is a mapping from field names to values:

    with trexio.File("water.h5", "w") as f:
        f.update({"nucleus.charge": [8, 1, 1], "nucleus.coord": coordinates})

Each field also has functions of its own, such as read_nucleus_coord(f).
"""

from ._bitfields import to_bitfield_list as to_bitfield_list
from ._bitfields import to_bitfields as to_bitfields
from ._bitfields import to_orbital_list as to_orbital_list
from ._bitfields import to_orbital_list_up_dn as to_orbital_list_up_dn
from ._bitfields import to_orbitals as to_orbitals
from ._constants import *
from ._constants import TREXIO_PACKAGE_VERSION
from ._elements import element_name_of_symbol as element_name_of_symbol
from ._elements import element_number_of_symbol as element_number_of_symbol
from ._elements import element_symbol_of_number as element_symbol_of_number
from ._errors import AccessError as AccessError
from ._errors import AlreadyWrittenError as AlreadyWrittenError
from ._errors import Error as Error
from ._errors import FileMissingError as FileMissingError
from ._errors import InvalidValueError as InvalidValueError
from ._errors import LockError as LockError
from ._errors import MissingFieldError as MissingFieldError
from ._errors import StorageError as StorageError
from ._errors import string_of_error as string_of_error
from ._fields import Field as Field
from ._file import File as File
from ._file import flush as flush
from ._library import _cp as _cp
from ._library import has_back_end as has_back_end
from ._library import hdf5_version as hdf5_version
from ._library import info as info
from ._named import *
from ._numerical_orbitals import convert_nao_radius as convert_nao_radius
from ._numerical_orbitals import evaluate_nao_radial as evaluate_nao_radial
from ._numerical_orbitals import evaluate_nao_radial_all as evaluate_nao_radial_all
from ._streams import get_int64_num as get_int64_num

__version__ = TREXIO_PACKAGE_VERSION

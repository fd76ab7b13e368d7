"""Writes programs that store every field, or read each one and compare it, in three languages.

A program takes "write", "read" or "delete", a path and a back end. It calls every form of every
function, and therefore writes in mode "u".
"""

import numpy as np

from generator.functions import Passing, field_functions
from generator.model import Kind

from . import SPEC, samples
from .reference import FIELDS

LONGEST = 40


def sample():
    """Floats that 32 bits can hold, so that every form of a function sees the same value."""

    def narrow(value):
        if isinstance(value, tuple):
            return value
        array = np.asarray(value)
        return (
            (np.frexp(array)[0].astype(np.float32).astype(float) * 8).tolist()
            if array.dtype.kind == "f"
            else value
        )

    return {name: narrow(value) for name, value in samples.every_field().items()} | {
        "metadata.package_version": "2.6.1",
        "metadata.unsafe": 1,
    }


VALUES = sample()
KEPT = {"determinant.num": samples.RECORDS}


def arrays_of(field, value, base):
    """The flat arrays that a call takes, as a language with this index base sees them."""
    if field.kind is Kind.SPARSE:
        return [value[0].ravel() + base, value[1]]
    return [np.ravel(value) + base if field.type == "index" else np.ravel(value)]


def calls(verb, values):
    """(field, function) for every function of a verb."""
    for name in values:
        functions = [
            f for f in field_functions(FIELDS[name]) if f.name.startswith(f"trexio_{verb}_")
        ]
        yield from ((FIELDS[name], function) for function in functions)


class Language:
    """Builds the calls. A subclass gives the syntax."""

    def call(self, field, function, value):
        if function.name.endswith("_size") and field.is_stream:
            arrays = [np.array([samples.RECORDS])]
        elif field.kind is Kind.STRING:
            return self.string_call(function, value)
        else:
            arrays = arrays_of(field, value, self.base)
        offset, count = 0, samples.RECORDS
        if (
            field.is_stream and "_write_" in function.name
        ):  # the plain and the safe form add half each
            count //= 2
            offset = count * ("_safe_" in function.name)
            arrays = [np.split(array, 2)[bool(offset)] for array in arrays]
        variables, numbers, array = [], {"offset_file": offset, "buffer_size": count}, None
        for parameter in function.parameters:
            if parameter.name in numbers:
                data = np.array([numbers[parameter.name]])
            elif parameter.passing is Passing.VALUE and array is not None:
                data = np.array([array.size])
            else:
                data = array = arrays.pop(0)
            variables.append((parameter, data))
        return self.block(function.name, variables)

    def program(self):
        everything = VALUES | KEPT
        writes = [self.call(f, fn, VALUES[f.name]) for f, fn in calls("write", VALUES)]
        reads = [self.call(f, fn, everything[f.name]) for f, fn in calls("read", everything)]
        reads += [self.block(fn.name, []) for _, fn in calls("has", everything)]
        reads += [self.block(f"trexio_has_{group.name}", []) for group in SPEC.groups]
        deletes = [self.block(f"trexio_delete_{group.name}", []) for group in SPEC.groups]
        return self.frame(*("\n".join(part) for part in (writes, reads, deletes)))


def is_filled(parameter):
    return parameter.passing in (Passing.OUTPUT, Passing.RESULT)


class C(Language):
    base = 0

    def block(self, name, variables):
        before, arguments, after = [], ["f"], []
        for parameter, data in variables:
            literal = f"({parameter.c_type}[]){{{', '.join(map(repr, data.tolist()))}}}"
            if is_filled(parameter):
                before.append(f"{parameter.c_type} {parameter.name}[{data.size}] = {{0}};")
                after.append(
                    f"CHECK(!memcmp({parameter.name}, ({literal}), sizeof {parameter.name}));"
                )
            arguments.append(
                parameter.name
                if is_filled(parameter)
                else f"{'*' * (parameter.passing is Passing.VALUE)}({literal})"
            )
        return f"{{ {' '.join(before)} OK({name}({', '.join(arguments)})); {' '.join(after)} }}"

    def string_call(self, function, value):
        is_joined, is_array = function.name.endswith("_low"), isinstance(value, list)
        texts = (
            [f'"{"".join(text + chr(92) + "n" for text in value)}"']
            if is_joined
            else [f'"{t}"' for t in np.ravel(value)]
        )
        wrap = (
            (lambda kind, items: f"({kind}[]){{{', '.join(items)}}}")
            if is_array and not is_joined
            else (lambda _, items: items[0])
        )
        if "_write_" in function.name:
            return f"OK({function.name}(f, {wrap('const char*', texts)}, {LONGEST}));"
        slots = [f"s[{i}]" for i in range(len(texts))]
        checks = " ".join(f"CHECK(!strcmp({slot}, {text}));" for slot, text in zip(slots, texts))
        return f"{{ char s[{len(texts)}][400]; OK({function.name}(f, {wrap('char*', slots)}, {LONGEST})); {checks} }}"

    def frame(self, writes, reads, deletes):
        return f"""#include "check.h"
int main(int argc, char** argv) {{
  trexio_t* f = must_open(argv[2], argv[1][0] == 'r' ? 'r' : 'u', atoi(argv[argc - 1]));
  if (argv[1][0] == 'w') {{ {writes} }}
  if (argv[1][0] == 'r') {{ {reads} }}
  if (argv[1][0] == 'd') {{ {deletes} }}
  return trexio_close(f);
}}
"""


class Fortran(Language):
    base = 1

    def block(self, name, variables):
        lines, checks = ["block"], []
        for parameter, data in variables:
            kind, is_array = (
                f"c_{parameter.c_type}",
                parameter.passing in (Passing.INPUT, Passing.OUTPUT),
            )
            items = ", &\n".join(f"{item!r}_{kind}" for item in data.tolist())
            literal, shape = (f"[{items}]", f"({data.size})") if is_array else (items, "")
            start = "0" if is_filled(parameter) else literal
            lines.append(
                f"{'integer' if 'int' in kind else 'real'}({kind}) :: {parameter.name}{shape} = {start}"
            )
            checks += [
                f"call check(all([{parameter.name} == &\n{literal}]), &\n'{name}')"
            ] * is_filled(parameter)
        arguments = "".join(f", &\n{parameter.name}" for parameter, _ in variables)
        return "\n".join([*lines, f"call ok({name}(f{arguments}))", *checks, "end block"])

    def string_call(self, function, value):
        texts = ", &\n".join(f"'{text}'" for text in np.ravel(value))
        declaration, literal = f"character(len={LONGEST}) :: s", texts
        if function.name.endswith("_low"):
            declaration, literal = (
                "character(len=400) :: s",
                texts.replace(", &", "//TREXIO_DELIM//&") + "//TREXIO_DELIM//c_null_char",
            )
        elif isinstance(value, list):
            declaration, literal = (
                f"{declaration}({len(value)})",
                f"[character(len={LONGEST}) :: {texts}]",
            )
        call = f"call ok({function.name}(f, s, {LONGEST}_c_int32_t))"
        if "_write_" in function.name:
            return f"block\n{declaration}\ns = {literal}\n{call}\nend block"
        stale = "" if function.name.endswith("_low") else "#" * LONGEST
        check = f"call check(all([s == {literal}]), '{function.name}')"
        return f"block\n{declaration}\ns = '{stale}'\n{call}\n{check}\nend block"

    def frame(self, writes, reads, deletes):
        return f"""program every_field
use trexio
implicit none
character(len=4096) :: verb, path, back_end
integer(trexio_t) :: f
integer(trexio_exit_code) :: rc
call get_command_argument(1, verb)
call get_command_argument(2, path)
call get_command_argument(3, back_end)
f = trexio_open(path, merge('r', 'u', verb == 'read'), merge(TREXIO_HDF5, TREXIO_TEXT, back_end == '0'), rc)
call ok(rc)
if (verb == 'write') then\n{writes}\nend if
if (verb == 'read') then\n{reads}\nend if
if (verb == 'delete') then\n{deletes}\nend if
call ok(trexio_close(f))
contains
subroutine ok(code)
  integer(trexio_exit_code), intent(in) :: code
  call trexio_assert(code, TREXIO_SUCCESS)
end subroutine
subroutine check(holds, name)
  logical, intent(in) :: holds
  character(len=*), intent(in) :: name
  if (.not. holds) print *, name
  if (.not. holds) error stop
end subroutine
end program
"""


def ocaml_literal(field, value):
    def array(items):
        return f"[|{'; '.join(items)}|]"

    if field.kind is Kind.SPARSE:
        return array(
            f"({array(map(str, i))}, {v!r})" for i, v in zip(value[0].tolist(), value[1].tolist())
        )
    if field.kind is Kind.DETERMINANTS:
        return array(array(f"{word}L" for word in row) for row in value)
    items = [
        f'"{item}"' if isinstance(item, str) else f"({item!r})" for item in np.ravel(value).tolist()
    ]
    return array(items) if field.shape else items[0]


def ocaml_program():
    writes, reads = [], []
    for name, value in (VALUES | KEPT).items():
        field, literal = FIELDS[name], ocaml_literal(FIELDS[name], value)
        writes += [
            f"write_{field.key} f {'~offset:0' * field.is_stream} {literal};"
        ] * field.is_writable
        reads += [
            f"assert (has_{field.key} f && read_{field.key} f {'~offset:0 ~count:99' * field.is_stream} = {literal});"
        ]
    deletes = [
        f"delete_{FIELDS[name].key} f; assert (not (has_{FIELDS[name].key} f));" for name in VALUES
    ]
    deletes += ["delete_metadata f; assert (not (has_metadata f));"]
    parts = {"write": writes, "read": reads, "delete": deletes}
    return "\n".join(
        [
            "open Trexio",
            "let verb = Sys.argv.(1)",
            'let back_end = if Sys.argv.(3) = "0" then HDF5 else TEXT',
            """let f = open_file Sys.argv.(2) (if verb = "read" then 'r' else 'u') back_end""",
            *(
                f'let () = if verb = "{verb}" then ({line} ())'
                for verb, lines in parts.items()
                for line in lines
            ),
            "let () = close_file f",
        ]
    )

"""The public names of the installed Python package."""

import ast
import dataclasses
import importlib
import inspect
import pkgutil

import trexio
from trexio import wavefunction

from .compatibility import CALL
from .constants import constant_fact
from .hydrogen import hydrogen_file

PUBLIC_DESPITE_UNDERSCORE = ["_cp", "__version__"]
STANDARD_MODULES = ["builtins", "collections.abc"]
PROTOCOLS = [
    *("__bool__", "__call__", "__del__", "__enter__", "__eq__", "__exit__", "__hash__"),
    *("__contains__", "__delitem__", "__getitem__", "__iter__", "__len__", "__setitem__"),
]


def facts():
    modules = [trexio] + [
        importlib.import_module(f"trexio.{module.name}")
        for module in pkgutil.iter_modules(trexio.__path__)
        if not module.name.startswith("_")
    ]
    yield from module_facts(modules)

    # What no class shows: attributes that __init__ sets, and a result whose class has no public name.
    yield from instance_facts("trexio.Error", trexio.Error(trexio.TREXIO_FAILURE))
    with hydrogen_file() as path:
        with trexio.File(path) as file:
            yield from instance_facts("trexio.File", file)
        energy = wavefunction.energies(wavefunction.load(path))[0]
        yield _tuple_fact("trexio.wavefunction.energies()[0]", type(energy))


def module_facts(modules):
    exports = {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in modules
        for name in _public_names(module)
    }
    classes = {subject: value for subject, value in exports.items() if inspect.isclass(value)}
    for subject, value in exports.items():
        if subject in classes:
            yield from _class_facts(subject, value, classes)
        elif callable(value):
            yield f"{subject}: {_call_fact(_parameters(value))}"
        else:
            yield f"{subject}: {constant_fact(subject.split('.')[-1], _literal(value))}"


def instance_facts(subject, instance):
    for name in vars(instance):
        if not name.startswith("_"):
            yield f"{subject}.{name}: is an attribute"


def _public_names(module):
    """Those of __all__; without it, all that were not imported from another package."""
    package = module.__name__.split(".")[0]

    def is_own(name):
        origin = getattr(getattr(module, name), "__module__", package)
        return origin.split(".")[0] == package

    if hasattr(module, "__all__"):
        names = list(module.__all__)
    else:
        names = [name for name in dir(module) if not name.startswith("_") and is_own(name)]
    names += [name for name in PUBLIC_DESPITE_UNDERSCORE if hasattr(module, name)]
    return [name for name in names if not inspect.ismodule(getattr(module, name))]


def _literal(value):
    """The value as source text, or "..." if it has none that is the same in every run."""
    try:
        ast.literal_eval(repr(value))
    except (SyntaxError, ValueError):
        return "..."
    return repr(value)


class _Verbatim(str):
    __repr__ = str.__str__


def _parameters(function):
    return list(inspect.signature(function).parameters.values())


def _call_fact(parameters):
    bare = []
    for parameter in parameters:
        default = parameter.default
        if default is not parameter.empty:
            default = _Verbatim(_literal(default))
        bare.append(parameter.replace(annotation=parameter.empty, default=default))
    return f"{CALL}{inspect.Signature(bare)}"


def _tuple_fact(subject, cls):
    """All fields in one fact, since one more breaks `a, b = result`."""
    return f"{subject}: unpacks to {', '.join(cls._fields)}"


def _class_facts(subject, cls, public_classes):
    yield f"{subject}: is a class"
    for base in cls.__mro__[1:-1]:
        names = [name for name, public in public_classes.items() if public is base]
        if base.__module__ in STANDARD_MODULES:
            names.append(base.__name__)
        yield from (f"{subject}: derives from {name}" for name in names)

    for constructor in (cls.__init__, cls.__new__):
        if inspect.isfunction(constructor):
            parameters = _with_factory_defaults(cls, _parameters(constructor)[1:])
            yield f"{subject}: {_call_fact(parameters)}"
            break

    if issubclass(cls, tuple):
        yield _tuple_fact(subject, cls)
    if dataclasses.is_dataclass(cls):
        for field in dataclasses.fields(cls):
            if not field.name.startswith("_"):
                yield f"{subject}.{field.name}: is an attribute"
        if not cls.__dataclass_params__.frozen:
            yield f"{subject}: can be changed"

    for name in dir(cls):
        if name in PROTOCOLS or not name.startswith("_"):
            yield from (f"{subject}.{name}: {fact}" for fact in _member_facts(cls, name))


def _with_factory_defaults(cls, parameters):
    """A dataclass shows a placeholder where a default comes from a factory."""
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else []
    made = {
        field.name: field.default_factory()
        for field in fields
        if field.default_factory is not dataclasses.MISSING
    }
    return [p.replace(default=made.get(p.name, p.default)) for p in parameters]


def _member_facts(cls, name):
    owner = next(base for base in cls.__mro__ if name in vars(base))
    member = getattr(cls, name)
    if owner.__module__ in STANDARD_MODULES:
        return  # "derives from" says it, and the details vary with Python's version
    if name in PROTOCOLS:
        if member is not None:
            yield "is defined"
    elif inspect.isfunction(vars(owner)[name]):
        yield _call_fact(_parameters(member)[1:])
    elif isinstance(vars(owner)[name], (staticmethod, classmethod)):
        yield _call_fact(_parameters(member))
        yield "needs no instance"
    else:
        yield "is an attribute"

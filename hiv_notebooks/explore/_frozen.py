"""Copy a notebook's function with the variables that it uses, out of reach of later cells."""

import copy
import sys
from functools import partial
from types import CellType, CodeType, FunctionType, MethodType
from typing import Any

import numpy as np
import pandas as pd


def frozen(value: Any, copies: dict[int, Any] | None = None) -> Any:
    """Return a copy of `value` and of all that it leads to. A library's things are not copied.

    `copies` holds the copies made so far, by the id of the original, so that functions may call
    each other and share their variables.
    """
    if copies is None:
        copies = {}
    if id(value) in copies:
        return copies[id(value)]
    if isinstance(value, FunctionType) and _is_from_notebook(value):
        return _frozen_function(value, copies)
    if isinstance(value, partial):
        arguments, keywords = frozen(value.args, copies), frozen(value.keywords, copies)
        return partial(frozen(value.func, copies), *arguments, **keywords)
    if isinstance(value, MethodType):
        return MethodType(frozen(value.__func__, copies), frozen(value.__self__, copies))
    if type(value) is tuple:
        return tuple(frozen(item, copies) for item in value)
    if type(value) is list:
        items = copies[id(value)] = []
        items.extend(frozen(item, copies) for item in value)
        return items
    if type(value) is dict:
        entries = copies[id(value)] = {}
        entries.update((key, frozen(item, copies)) for key, item in value.items())
        return entries
    if isinstance(value, list | dict | set | np.ndarray | pd.DataFrame | pd.Series):
        return copy.deepcopy(value)
    if callable(value) and _is_from_notebook(type(value)):
        return _frozen_callable(value, copies)
    return value


def _is_from_notebook(thing: Any) -> bool:
    if isinstance(thing, FunctionType):
        module = thing.__globals__.get("__name__")
    else:
        module = thing.__module__
    return module == "__main__" or module not in sys.modules


def _frozen_function(function: FunctionType, copies: dict[int, Any]) -> FunctionType:
    notebook = function.__globals__
    builtin = {name: value for name, value in notebook.items() if name.startswith("__")}
    variables = copies.setdefault(id(notebook), builtin)
    cells = function.__closure__ or ()
    new_cells = tuple(copies.setdefault(id(cell), CellType()) for cell in cells)
    twin = copies[id(function)] = FunctionType(function.__code__, variables, closure=new_cells)

    twin.__defaults__ = frozen(function.__defaults__, copies)
    twin.__kwdefaults__ = frozen(function.__kwdefaults__, copies)
    for cell, new_cell in zip(cells, new_cells, strict=True):
        if cell != CellType():  # It is empty if its variable has no value yet.
            new_cell.cell_contents = frozen(cell.cell_contents, copies)
    for name in _names(function.__code__):
        if name in notebook and name not in variables:
            variables[name] = frozen(notebook[name], copies)
    return twin


def _frozen_callable(thing: Any, copies: dict[int, Any]) -> Any:
    """Copy an object that a notebook's class has made callable, with its class's methods."""
    twin = copies[id(thing)] = copy.copy(thing)
    kind = type(thing)
    methods = {name: frozen(f, copies) for name, f in vars(kind).items() if callable(f)}
    object.__setattr__(twin, "__class__", type(kind.__name__, (kind,), methods | {"__slots__": ()}))
    for name, value in getattr(thing, "__dict__", {}).items():
        vars(twin)[name] = frozen(value, copies)
    return twin


def _names(code: CodeType) -> set[str]:
    """Return every outside name that the code, or a function inside it, may look up."""
    names = set(code.co_names)
    for part in code.co_consts:
        if isinstance(part, CodeType):
            names |= _names(part)
    return names

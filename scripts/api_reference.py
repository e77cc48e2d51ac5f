"""Write the API reference, in MyST, from the docstrings of the public names."""

import inspect
from collections.abc import Iterator
from functools import cached_property, partial
from importlib import import_module
from typing import Any

import hubrepro
from hubrepro.methods.offer_curves import Offers
from scripts import CALIBRATED

# Public methods for Python's sake, which only the package calls.
_INTERNAL = ("Case.assemble", "Case.model_post_init")
# A reader gets these from a function, and never builds one.
_RETURNED = ("Case", "Result", "Offers", "Reduction")


def sections() -> dict[str, dict[str, Any]]:
    """Under each heading, the objects by their full names."""
    names = hubrepro.__all__  # type: ignore[attr-defined]
    top = {f"hubrepro.{name}": getattr(hubrepro, name) for name in names}
    classes = {name: one for name, one in top.items() if inspect.isclass(one)}
    errors = {name: one for name, one in classes.items() if issubclass(one, Exception)}
    papers = [f"hubrepro.papers.{name.replace('-', '_')}" for name in CALIBRATED]
    return {
        "Functions": {name: one for name, one in top.items() if inspect.isfunction(one)},
        "Classes": {name: one for name, one in classes.items() if name not in errors}
        | {"Offers": Offers},
        "Scenario generation and reduction": {
            f"hubrepro.scenarios.{name}": getattr(hubrepro.scenarios, name)
            for name in hubrepro.scenarios.__all__
        },
        "The papers' cases": {f"{name}.load": import_module(name).load for name in papers},
        "Errors": errors,
    }


def page() -> str:
    return "\n\n".join(
        f"## {heading}\n\n" + "\n\n".join(entry(name, one) for name, one in objects.items())
        for heading, objects in sections().items()
    )


def entry(name: str, one: Any) -> str:
    if not inspect.isclass(one):
        return _directive("function", name + _parameters(one), docstring(one))
    if issubclass(one, Exception):
        return _directive("exception", f"{name}({one.__mro__[1].__name__})", docstring(one))
    parts = [docstring(one)]
    for key, member in members(one):
        if inspect.isroutine(member) and not isinstance(member, cached_property):
            parts.append(_directive("method", key + _parameters(member), docstring(member)))
        else:
            parts.append(_directive("attribute", key, docstring(member)))
    parameters = "" if one.__name__ in _RETURNED else _parameters(one)
    return _directive("class", name + parameters, "\n\n".join(parts), fence=":::::")


def members(cls: type) -> Iterator[tuple[str, Any]]:
    for key, member in vars(cls).items():
        is_public = not key.startswith("_") and f"{cls.__name__}.{key}" not in _INTERNAL
        if is_public and (inspect.isroutine(member) or isinstance(member, property)):
            yield key, member if isinstance(member, cached_property) else getattr(cls, key)


def docstring(one: Any) -> str:
    return inspect.cleandoc((one.func if isinstance(one, partial) else one).__doc__ or "")


def _parameters(function: Any) -> str:
    """Without their types, or what a paper's module has already filled in."""
    hidden = ("self", "draw") if isinstance(function, partial) else ("self",)
    plain = [
        one.replace(annotation=one.empty)
        for one in inspect.signature(function).parameters.values()
        if one.name not in hidden and not one.name.startswith("_")
    ]
    return str(inspect.Signature(plain))


def _directive(kind: str, signature: str, body: str, fence: str = "::::") -> str:
    return f"{fence}{{py:{kind}}} {signature}\n\n{body}\n{fence}"

"""Write the model that a method would solve, for another solver to read."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from pyomo.opt import ProblemFormat

from hubrepro.case.case import Case
from hubrepro.case.loading import load_case
from hubrepro.errors import InputError
from hubrepro.hub import Hub
from hubrepro.methods.solve import checked_options, run_method
from hubrepro.session import SolveSession
from hubrepro.writing import drafting

_FORMATS = {"lp": ProblemFormat.cpxlp, "mps": ProblemFormat.mps}
# CBC reads names of 100 characters, and a label may yet gain a number and a row's prefix.
_LONGEST = 80
_NOT_ALLOWED = re.compile("[^A-Za-z0-9]+")
# What a reader would take for a number, a keyword, or the variable that Pyomo adds.
_RESERVED = re.compile(
    r"$|\d|inf|nan|(e\d*|st|subject|such|(min|max)(imi[sz]e|imum)?|bounds?|free|bin(ary|aries)?"
    r"|gen(erals?)?|int(egers?)?|semis?|sos[12]?|end|name|objsense|one_var_constant)$",
    re.IGNORECASE,
)


class _Labeller:
    """Gives each variable and row a name of its own, which CBC, GLPK and HiGHS can all read."""

    def __init__(self) -> None:
        self._seen: dict[str, int] = {}
        self._families: dict[int, str] = {}

    def __call__(self, component: Any) -> str:
        # Pyomo is slow to spell a full name, so it does that once for each family.
        family, index = component.parent_component(), component.index()
        if id(family) not in self._families:
            self._families[id(family)] = family.name
        keys = index if isinstance(index, tuple) else () if index is None else (index,)
        name = " ".join([self._families[id(family)], *map(str, keys)])
        label = _NOT_ALLOWED.sub("_", name).strip("_")
        if _RESERVED.match(label):
            label = f"x_{label}"
        if len(label) > _LONGEST:
            # The start has the component, and the end has the step.
            label = f"{label[: _LONGEST // 2]}_{label[1 - _LONGEST // 2 :]}"
        count = self._seen[label] = self._seen.get(label, 0) + 1
        return label if count == 1 else f"{label}.{count}"


class _Written(Exception):
    """Ends a method at its first solve."""


class _Exporting(SolveSession):
    path: Path

    def attempt(self, **_: bool) -> None:
        name, form = self.path.name, self.path.suffix.lower()[1:]
        extra = {"skip_objective_sense": True} if form == "mps" else {}
        with drafting(self.path.parent, [name]) as draft:
            options = {"labeler": _Labeller()} | extra
            self.model.write(str(draft / name), _FORMATS[form], io_options=options)
        raise _Written


def export_model(
    case: Case | Hub | str | os.PathLike[str],
    path: str | os.PathLike[str],
    method: str = "expected",
    **options: Any,
) -> None:
    """Write an LP or an MPS file, by the path's ending. It replaces the file only when whole."""
    path, options = Path(path), checked_options(method, options)
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path}: the name must end in .lp or .mps")
    if not os.path.isdir(path.parent):  # noqa: PTH112 (Path.is_dir raises on too long a name)
        raise InputError(f"{path}: can't be written: there is no folder {path.parent}")
    if method.startswith("igdt") or options.get("decompose"):
        raise InputError("IGDT and decomposition solve many models, so there is no one to export")
    session = _Exporting(case if isinstance(case, Case | Hub) else load_case(case), "highs")
    session.path = path
    session.complete()
    with suppress(_Written):
        run_method(session, method, options)

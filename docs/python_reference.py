"""Build the reference of the public interface from its docstrings, with pdoc.

python docs/python_reference.py FOLDER
"""

import inspect
import re
import sys
import warnings
from importlib import import_module
from pathlib import Path
from types import ModuleType

from pdoc import doc, render

PACKAGES = [
    "stickyprices.pipelines",
    "stickyprices.calibration",
    "stickyprices.calibration.bayesian",
    "stickyprices.calibration.replications",
    "stickyprices.models",
    "stickyprices.models.pricing",
    "stickyprices.models.dsge",
    "stickyprices.models.economies",
    "stickyprices.warehouse",
]
_FRONT = """The public interface. Most work needs only the commands, in `stickyprices.pipelines`.

What is listed here is kept from one release to the next. Other modules are private.

| Package | Holds |
|---|---|
"""
#: Python spells a type by the private module that defines it. These are the spellings that users know.
_SPELLINGS = {
    r"(typing\.)?Union\[numpy\._typing.*?\[complex \| bytes \| str\]\]": "ArrayLike",
    r"numpy\.ndarray\[tuple\[[^]]*\], numpy\.dtype\[[\w.]+\]\]": "numpy.ndarray",
    r"\b(polars|pandas|matplotlib|symengine)(?:\.\w+)*\.(\w+)": r"\1.\2",
    r"matplotlib\.Figure": "matplotlib.figure.Figure",
    r"\b(typing|collections\.abc)\.": "",
    r"\bNoneType\b": "None",
}
_DEFAULTS = {repr(1 / 12): "1/12", "<factory>": "..."}
#: A lower-case word in code is mostly a column, which pdoc would link to any function of that name.
_FALSE_LINK = re.compile(r'<code><a href="[^"]*">([a-z_]+)</a></code>')


class _Spelt(str):
    """A type or a default that a signature prints as it is written here."""

    __repr__ = str.__str__


def modules() -> dict[str, doc.Module]:
    packages = [import_module(name) for name in PACKAGES]
    for package in packages:  # pdoc would miss names that load on first use
        vars(package).update({name: getattr(package, name) for name in package.__all__})
    homes = {name: package.__name__ for package in packages for name in package.__all__}
    found = {package.__name__: doc.Module(package) for package in packages}
    for module in found.values():
        module.submodules = []
        module.members = dict(sorted(module.members.items(), key=lambda item: item[1].kind != "function"))
        for member in module.own_members:
            _tidy(member, homes)
    rows = "".join(f"| `{name}` | {module.docstring.splitlines()[0]} |\n" for name, module in found.items())
    return {"stickyprices": doc.Module(ModuleType("stickyprices", _FRONT + rows)), **found}


def _tidy(member: doc.Doc, homes: dict[str, str]) -> None:
    if isinstance(member, doc.Class):
        _tidy_class(member, homes)
        for each in member.own_members:
            _tidy(each, homes)
    elif isinstance(member, doc.Function):
        signature = member.signature
        parameters = [
            each.replace(annotation=_spelt(each.annotation, homes), default=_default(each.default))
            for each in signature.parameters.values()
        ]
        returned = _spelt(signature.return_annotation, homes)
        member.signature = signature.replace(parameters=parameters, return_annotation=returned)
    elif isinstance(member, doc.Variable) and member.annotation_str:
        member.annotation_str = f": {_spelt(member.annotation, homes)}"


def _tidy_class(kind: doc.Class, homes: dict[str, str]) -> None:
    """List what it inherits as its own, since most bases are private; and a field only under "Attributes"."""
    ours = [each for each in kind.members.values() if each.taken_from[0].startswith("stickyprices")]
    kind.own_members = [each for each in ours if each.docstring or each.name == "__init__"]
    kind.members = {each.name: each for each in kind.own_members}  # or links would lead to those left out
    bases = [base.__name__ for base in kind.obj.__mro__[1:] if base.__name__ in homes or base is ValueError]
    kind.bases = [(homes.get(name, "builtins"), name, name) for name in bases[:1]]
    kind.decorators = []
    kind.docstring = _with_inherited_fields(kind)


def _with_inherited_fields(kind: doc.Class) -> str:
    section = re.compile(r"^Attributes:\n((?: +.*\n?)+)", re.MULTILINE)
    entries = {}
    for base in reversed(kind.obj.__mro__):
        for block in section.findall(inspect.cleandoc(base.__doc__ or "")):
            entries |= {name: entry for entry, name in re.findall(r"^( {4}(\w+).*(?:\n {5,}.*)*)", block, re.MULTILINE)}
    if not entries:
        return kind.docstring
    before, raises, after = section.sub("", kind.docstring).partition("Raises:\n")
    return "\n".join([before, "", "Attributes:", *entries.values(), "", raises + after])


def _spelt(annotation: object, homes: dict[str, str]) -> object:
    if annotation is inspect.Signature.empty:
        return annotation
    text = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
    for long, short in _SPELLINGS.items():
        text = re.sub(long, short, text)
    ours = r"stickyprices(?:\.\w+)*\.(\w+)"
    return _Spelt(re.sub(ours, lambda name: f"{homes[name[1]]}.{name[1]}" if name[1] in homes else name[1], text))


def _default(value: object) -> object:
    if inspect.isfunction(value):
        return _Spelt(value.__name__)
    return _Spelt(_DEFAULTS[repr(value)]) if repr(value) in _DEFAULTS else value


def build(folder: Path, search: bool = True) -> Path:
    """Write the pages, and give the path of the first."""
    render.configure(docformat="google", show_source=False, search=search)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Error parsing type annotation Data ")  # it is shown by that name
        found = modules()
    pages = {f"{name.replace('.', '/')}.html": render.html_module(module, found) for name, module in found.items()}
    pages |= {"index.html": render.html_index(found), "search.js": render.search_index(found)}
    for name, page in pages.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(_FALSE_LINK.sub(r"<code>\1</code>", page), encoding="utf-8")
    return folder / "index.html"


if __name__ == "__main__":
    print(build(Path(sys.argv[1])))

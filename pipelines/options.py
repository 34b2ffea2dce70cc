"""The options that several commands share, each declared once: its type, default and meaning.

A function takes a group as `**options: Unpack[Group]`. With `@spelt_out`, its signature and docstring then list the
group's options like its own, and the command line takes its flags and help from those.
"""

import functools
import inspect
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, ParamSpec, TypedDict, TypeVar, get_args, get_type_hints

from ..warehouse.periods import Frequency
from ..warehouse.queries.selection import Filter, Period, Sample
from ..warehouse.reading.options import DateOrder, DecimalMark
from .workspace import Location

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
Impulse = Literal["taylor", "rate-change", "rate-gap", "money", "supplied", "costs"]

_ARGS = re.compile(r"^Args:\n((?: +.*\n)+)\n", re.MULTILINE)


@dataclass(frozen=True)
class Means:
    """What an option means. `default` is for one in a group; a function's own signature says it for the others."""

    text: str
    default: object = None


WHICH_PAIRS = Means('which pairs count: "all", "comparable" or "regular".')
Folder = Annotated[Location, Means("the workspace's folder.")]
Category = Annotated[str | None, Means("the one category to fit.")]
Held = Annotated[Mapping[str, float] | None, Means("parameters to hold, with their values.")]
Months = Annotated[int, Means("months to follow, at most 600.")]
ModelOption = Annotated[
    str | None,
    Means('the pricing model, such as "ss", "calvo-plus" or "best"; by default that of `[calibration]`.'),
]
Moments = Annotated[
    Mapping[str, float] | None,
    Means("monthly moments to fit in place of the warehouse's, such as freq_up, freq_down, size_up and size_down."),
]
Parameters = Annotated[
    Mapping[str, float] | None,
    Means("changes to the calibration, or a whole model, which needs no workspace. Either way there are no bands."),
]
BySector = Annotated[
    bool | None, Means("whether to use the categories' fits; by default, if the model's last calibration made some.")
]


class Span(TypedDict, total=False):
    start: Annotated[Period | None, Means('the first period, such as 2022 or "2022-01".')]
    end: Annotated[Period | None, Means("the last period, which is included.")]
    exclude: Annotated[Sequence[Period] | None, Means("events or periods to leave out.")]


class FilteredSpan(Span, total=False):
    filter: Annotated[Filter | None, Means('how to take out sales that have no flags: "none", "v" or "reference".')]


class PairOptions(FilteredSpan, total=False):
    sample: Annotated[Sample | None, WHICH_PAIRS]


class ClusteredPairs(PairOptions, total=False):
    cluster_time: Annotated[
        bool | None, Means("whether to cluster errors by time too, where there are enough periods; by default, yes.")
    ]


class ModelOptions(TypedDict, total=False):
    model: ModelOption
    fat_tails: Annotated[bool, Means('whether to give firms\' shocks fat tails, as the suffix "-fat" does.', False)]


class ModelAndPairs(ModelOptions, PairOptions, total=False):
    pass


class ModelAndClusteredPairs(ModelOptions, ClusteredPairs, total=False):
    pass


class Course(TypedDict, total=False):
    announced: Annotated[float, Means("months from the news of the shock to its start.", 0)]
    phase_in: Annotated[float, Means("months over which the shock builds up.", 0)]
    fade: Annotated[float | None, Means("the shock's half-life in months.")]
    lasting: Annotated[float | None, Means("months from the shock's start until it is undone.")]


class ModelAndCourse(ModelOptions, Course, total=False):
    pass


class Notation(TypedDict, total=False):
    frequency: Annotated[Frequency | None, Means("the length of a period, where the dates do not tell.")]
    decimal: Annotated[DecimalMark | None, Means('the decimal mark, "point" or "comma", for numbers such as 1.234.')]
    date_order: Annotated[DateOrder | None, Means('"dmy" or "mdy", for dates such as 01/02/2024.')]


class Shocked(Span, Notation, total=False):
    impulse: Annotated[Impulse | None, Means("the measure of the shock, from series that the settings name.")]
    outcome: Annotated[
        str | None, Means("the column of `file`, or the macro series, that responds; or one outcome of the impulse.")
    ]
    shock: Annotated[str | None, Means("the column or series of your own shocks, in place of an impulse.")]


def only(group: type, options: Mapping[str, Any]) -> dict[str, Any]:
    """The `options` that are in `group`."""
    return {name: value for name, value in options.items() if name in group.__annotations__}


def spelt_out(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """List the shared options in the function's signature and docstring, and pass it the defaults of its group."""
    annotated = [each for parameter in inspect.signature(function).parameters.values() for each in _members(parameter)]
    shared = {each.name: get_args(each.annotation) for each in annotated if hasattr(each.annotation, "__metadata__")}
    plain = [each.replace(annotation=shared[each.name][0]) if each.name in shared else each for each in annotated]
    signature = inspect.signature(function).replace(parameters=plain)

    @functools.wraps(function)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        try:
            bound = signature.bind(*args, **kwargs)
        except TypeError as error:
            raise TypeError(f"{function.__name__}() {error}") from None
        bound.apply_defaults()
        return function(*bound.args, **bound.kwargs)

    texts = {name: means.text for name, (_, means) in shared.items()} | meanings(function)
    checked.__doc__ = _with_arguments(function, {name: texts[name] for name in signature.parameters if name in texts})
    checked.__annotations__ = {each.name: each.annotation for each in plain if each.name != "self"}
    checked.__annotations__["return"] = signature.return_annotation
    vars(checked)["__signature__"] = signature
    return checked


def meanings(function: Callable[..., object]) -> dict[str, str]:
    """What its docstring says of each argument."""
    block = _ARGS.search(f"{inspect.getdoc(function)}\n\n")
    entries = re.findall(r"^ {4}(\w+): (.*(?:\n {5,}.*)*)", block[1] if block else "", re.MULTILINE)
    return {name: " ".join(text.split()) for name, text in entries}


def _members(parameter: inspect.Parameter) -> list[inspect.Parameter]:
    """The options of a group, or else the parameter itself."""
    if parameter.kind != parameter.VAR_KEYWORD:
        return [parameter]
    hints = get_type_hints(get_args(parameter.annotation)[0], include_extras=True)
    return [
        inspect.Parameter(name, parameter.KEYWORD_ONLY, default=get_args(hint)[1].default, annotation=hint)
        for name, hint in hints.items()
    ]


def _with_arguments(function: Callable[..., object], texts: Mapping[str, str]) -> str:
    lines = (
        textwrap.fill(f"{name}: {text}", 116, initial_indent=" " * 4, subsequent_indent=" " * 8)
        for name, text in texts.items()
    )
    before, returns, after = _ARGS.sub("", f"{inspect.getdoc(function)}\n\n").partition("Returns:\n")
    return "\n".join([before + "Args:", *lines, "", returns + after]).strip()

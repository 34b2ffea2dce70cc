"""Export a model as a Dynare .mod file."""

import re

from .dynare_words import RESERVED
from .model import Model, dated, undated
from .solution import Solution


def to_dynare(solution: Solution, commands: str = "stoch_simul(order=1, nograph);") -> str:
    """The text of a Dynare .mod file. Variables that are solved in logs are logs in the file too.

    A name that Dynare reserves, such as `growth`, gets an underscore after it, and a comment in the file says so.

    Args:
        solution: gives the model, its parameters, and the steady state that serves as starting values.
        commands: Dynare statements to end the file with. They must use the names as they are in the file.
    """
    model, steady = solution.model, zip(solution.names, solution.steady, strict=False)
    called = _names(model)
    lines = [f"// {model.name}, exported by stickyprices"]
    lines += [
        f"// {name} is called {new}, since Dynare reserves that word" for name, new in called.items() if new != name
    ]
    for kind, names in (("var", model.variables), ("varexo", model.shocks), ("parameters", model.parameters)):
        lines += [f"{kind} {' '.join(called[name] for name in names)};"] if names else []
    lines += [f"{called[name]} = {float(value)!r};" for name, value in solution.parameters.items()]
    lines += ["", "model;"]
    for number, equation in enumerate(model.equations, 1):
        label = re.sub(r"[^\w ,-]", "", equation.name, flags=re.ASCII)
        symbols = {symbol: undated(symbol) for symbol in equation.residual.free_symbols}
        renamed = {old: dated(called[name], shift) for old, (name, shift) in symbols.items() if called[name] != name}
        lines += [f"[name='{number}. {label}']", f"{str(equation.residual.xreplace(renamed)).replace('**', '^')} = 0;"]
    lines += ["end;", "", "initval;", *(f"{called[name]} = {float(value)!r};" for name, value in steady), "end;"]
    lines += ["", "shocks;", *(f"var {called[name]}; stderr {called[f'sd_{name}']};" for name in model.shocks)]
    return "\n".join([*lines, "end;", "", commands, ""])


def _names(model: Model) -> dict[str, str]:
    """What the file calls each variable, shock and parameter."""
    called = {name: name for name in (*model.variables, *model.shocks, *model.parameters)}
    for name in [name for name in called if name.lower() in RESERVED]:
        new = f"{name}_"
        while new in called.values():
            new += "_"
        called[name] = new
    return called

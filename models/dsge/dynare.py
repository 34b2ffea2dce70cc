"""Export a model as a Dynare .mod file."""

import re

from .solution import Solution


def to_dynare(solution: Solution, commands: str = "stoch_simul(order=1, nograph);") -> str:
    """The text of a Dynare .mod file. Variables that are solved in logs are logs in the file too.

    Args:
        solution: gives the model, its parameters, and the steady state that serves as starting values.
        commands: Dynare statements to end the file with.
    """
    model, steady = solution.model, zip(solution.names, solution.steady, strict=False)
    lines = [f"// {model.name}, exported by stickyprices"]
    lines += [
        f"{kind} {' '.join(names)};" for kind, names in (("var", model.variables), ("varexo", model.shocks)) if names
    ]
    lines += [
        f"parameters {' '.join(model.parameters)};",
        *(f"{k} = {float(v)!r};" for k, v in solution.parameters.items()),
    ]
    lines += ["", "model;"]
    for number, equation in enumerate(model.equations, 1):
        label = re.sub(r"[^\w ,-]", "", equation.name, flags=re.ASCII)
        lines += [f"[name='{number}. {label}']", f"{str(equation.residual).replace('**', '^')} = 0;"]
    lines += ["end;", "", "initval;", *(f"{name} = {float(value)!r};" for name, value in steady), "end;", "", "shocks;"]
    lines += [f"var {name}; stderr sd_{name};" for name in model.shocks]
    return "\n".join([*lines, "end;", "", commands, ""])

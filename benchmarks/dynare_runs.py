"""Run an exported model in Dynare on Octave, as Debian packages them. DYNARE names another `matlab` folder."""

import os
import subprocess
import tempfile
from pathlib import Path

from scipy.io import loadmat

from stickyprices.models.dsge import to_dynare

FOLDER = os.environ.get("DYNARE", "/usr/lib/dynare/matlab")
#: Minus the log posterior, after `likelihood_commands`.
OBJECTIVE = "dsge_likelihood(start, dataset_, dataset_info, options_, M_, estim_params_, bayestopt_, limits, oo_)"


def run_dynare(solution, commands, result, data=None):
    """The value of the Octave expression `result`, after `commands`. `data` is written to data.csv."""
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "model.mod").write_text(to_dynare(solution, commands))
        if data is not None:
            data.write_csv(Path(scratch, "data.csv"), null_value="NaN")
        script = f"addpath('{FOLDER}'); dynare model noclearall; result = {result}; save('-v6', 'out.mat', 'result');"
        done = subprocess.run(
            ["octave", "--no-gui", "-q", "--eval", script], cwd=scratch, capture_output=True, text=True
        )
        if not Path(scratch, "out.mat").exists():
            raise SystemExit(done.stdout[-3000:] + done.stderr[-3000:])
        return loadmat(Path(scratch, "out.mat"), simplify_cells=True)["result"]


def likelihood_commands(data, estimated):
    """`estimated` has lines of Dynare's estimated_params block. It evaluates their start, and goes no further."""
    return f"""
varobs {" ".join(data.columns)};
estimated_params;
{";".join(estimated)};
end;
estimation(datafile='data.csv', mode_compute=0, mh_replic=0, plot_priors=0, nograph);
verbatim;
options_.qz_criterium = 1 - 1e-6;
[start, ~, ~, limits.lb, limits.ub] = set_prior(estim_params_, M_, options_);
end;
"""

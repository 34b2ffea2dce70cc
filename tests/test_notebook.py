"""The notebook in the docs runs as written, in a real kernel."""

import base64
import json

import nbclient
import nbformat
import pytest

from support import ROOT

NOTEBOOK = ROOT / "docs/csv-to-forecast.ipynb"
FOUND = """
import json, sys
drawn = {line.get_label(): line.get_ydata().tolist() for line in figure.axes[0].lines}
found = {"fitted": fit.model.parameters(), "truth": truth.parameters(), "pyplot": "matplotlib.pyplot" in sys.modules}
found |= {"inflation": np.diff(np.log(prices).mean(axis=1)).tolist()}
print(json.dumps(found | {"drawn": drawn, "said": forecast.inflation["inflation"].to_list()}))
"""
WITH_PYPLOT = "import matplotlib.pyplot as plt\nplt.close(plt.figure())\nfit.plot()"


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    """Of each cell by its last line, and of the cells added here."""
    notebook, folder = nbformat.read(NOTEBOOK, 4), tmp_path_factory.mktemp("notebook")
    notebook.cells += [nbformat.v4.new_code_cell(source) for source in (FOUND + "# found", WITH_PYPLOT)]
    notebook.cells.insert(0, nbformat.v4.new_code_cell("import sys; sys.modules['ipywidgets'] = None  # not installed"))
    with pytest.MonkeyPatch.context() as patch:
        for name in ("TMPDIR", "IPYTHONDIR", "JUPYTER_DATA_DIR"):  # none of the developer's kernels or profiles
            patch.setenv(name, str(folder))
        nbclient.NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()
    assert next(folder.glob("*/forecast.pdf")).read_bytes().startswith(b"%PDF")
    return {cell.source.splitlines()[-1]: cell.outputs for cell in notebook.cells if cell.cell_type == "code"}


def test_it_is_kept_without_outputs():
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in nbformat.read(NOTEBOOK, 4).cells)


@pytest.mark.parametrize("line", ["fit", "forecast"])
def test_results_show_as_tables(outputs, line):
    (shown,) = outputs[line]
    assert shown.data["text/html"].count("<table") == 2


def test_each_plot_shows_once_with_pyplot_or_without(outputs):
    plots = [shown for line, shown in outputs.items() if "plot(" in line or line == "figure"]
    assert [len(shown) for shown in plots] == [1, 1, 1, 1]
    assert all(base64.b64decode(shown.data["image/png"]).startswith(b"\x89PNG") for (shown,) in plots)
    assert not json.loads(outputs["# found"][0].text)["pyplot"]


def test_what_its_words_say_is_so(outputs):
    found = json.loads(outputs["# found"][0].text)
    assert found["fitted"] == pytest.approx(found["truth"], rel=0.1)
    assert found["said"][0] > 2 * found["said"][-1] > 0
    assert found["drawn"]["forecast"] == found["said"]
    assert found["drawn"]["observed"] == pytest.approx(found["inflation"][-36:], abs=1e-4)  # prices are in cents

import shutil
import subprocess

import polars as pl
import pytest

from stickyprices.reports.exports.latex import tabular


def test_signs_and_letters_are_spelt_in_ascii_where_latex_has_them():
    text = tabular(pl.DataFrame({"category": ["≥ 5 μg", "żę"]}))
    assert r"$\geq$ 5 $\mu$g \\" in text
    assert r"\.{z}{\fontencoding{T1}\selectfont \k{e}} \\" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex, with booktabs")
def test_any_text_compiles_with_booktabs_alone(tmp_path):
    blocks = [range(0x530), range(0x1E00, 0x2300), range(0x4E00, 0x4E10), range(0x1F600, 0x1F602)]
    every = "".join(chr(number) for block in blocks for number in block)
    cells = ["食品", "Zażółć gęślą jaźń", *(every[start : start + 8] for start in range(0, len(every), 8))]
    (tmp_path / "table.tex").write_text(tabular(pl.DataFrame({"category": cells, "share": -1e-5})), encoding="utf-8")
    document = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{table}\end{document}"
    (tmp_path / "paper.tex").write_text(document)
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-3000:]
    assert "Missing character" not in (tmp_path / "paper.log").read_text(errors="replace")

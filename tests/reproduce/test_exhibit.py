import shutil
import subprocess

import pandas as pd
import pytest

from reproduce.exhibit import Table

AWKWARD = Table(
    "Table 9. 100% of a_b & c",
    pd.DataFrame({"Name (hm³)": ["a|b", r"$x_1^2$ & 50% \end{table}"], "Value": [1 / 3, float("nan")]}),
    "A `note` with #, {braces}, |λ| and 5%.",
)


def test_csv_keeps_full_precision_and_markdown_keeps_its_columns(tmp_path):
    AWKWARD.save(tmp_path, "t")
    saved = pd.read_csv(tmp_path / "tables/t.csv")
    pd.testing.assert_frame_equal(saved, AWKWARD.frame, rtol=1e-14, atol=0)
    rows = [row for row in (tmp_path / "tables/t.md").read_text("utf-8").splitlines() if row.startswith("|")]
    assert [row.replace(r"\|", "").count("|") for row in rows] == [3] * 4


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_latex_compiles(tmp_path):
    AWKWARD.save(tmp_path, "t")
    (tmp_path / "main.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}\input{tables/t}\end{document}"
    )
    run = subprocess.run(["pdflatex", "-interaction=batchmode", "main"], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, (tmp_path / "main.log").read_text(errors="replace")

"""Charts and progress in a real Jupyter kernel, and beside the user's own pyplot figures."""

import subprocess
import sys

import nbclient
import nbformat

START = """
import callcenter_rs as cc
center = cc.Center([cc.Channel("a", 2, 1, patience=1, revenue=1)])
result = cc.evaluate(center, [3])
"""
CELLS = {
    "start": START,
    "pyplot imported late": "result.plot(); import matplotlib.pyplot as plt; plt.show()",
    "shown": "result.plot(); plt.show()",
    "last value": "result.plot()",
    "progress": "cc.base.progress._QUIET_SECONDS = 0\n_ = cc.optimize(center)",
    "no progress": "_ = cc.optimize(center, progress=False)",
}


def test_a_notebook_shows_each_chart_once_and_the_progress():
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, CELLS.values())])
    nbclient.execute(notebook)
    outputs = {name: cell.outputs for name, cell in zip(CELLS, notebook.cells, strict=True)}
    for cell in ("pyplot imported late", "shown", "last value"):
        assert ["image/png" in output.get("data", {}) for output in outputs[cell]] == [True], cell
    assert "searching" in "".join(output.text for output in outputs["progress"])
    assert outputs["no progress"] == []


def test_a_script_meets_pyplot_only_if_it_imports_it():
    script = f"""{START}
import sys
result.plot()
assert "matplotlib.pyplot" not in sys.modules
import matplotlib.pyplot as plt
own = plt.figure()
chart = result.plot()
assert plt.get_fignums() == [own.number, chart.number]
assert plt.gcf() is own
"""
    subprocess.run([sys.executable, "-c", script], check=True)

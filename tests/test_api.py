import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.curves import SUCTIONS, water
from vadose import api


def test_percent_fraction_and_gravimetric_data():
    for scale, basis in ((1, "volumetric"), (100, "volumetric"), (4, "gravimetric")):
        curve = api.fit_swcc(SUCTIONS, scale * water("vg", SUCTIONS), "van Genuchten", basis=basis)
        assert curve.parameters["theta_s"] == pytest.approx(0.45 * scale)


def test_bad_input_is_a_value_error():
    with pytest.raises(ValueError, match="same length"):
        api.fit_swcc([1, 2], [0.3])
    with pytest.raises(ValueError, match="basis must be"):
        api.fit_swcc(SUCTIONS, water("vg", SUCTIONS), basis="mass")


def test_the_documented_examples_print_what_they_say(tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[1] / "docs/python.md").read_text(encoding="utf-8")
    code = "\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    expected = re.findall(r"^print\(.*  # (.*)$", code, re.MULTILINE)
    assert expected
    assert capsys.readouterr().out.splitlines() == expected


def test_importing_the_package_loads_no_numpy():
    subprocess.run([sys.executable, "-c", "import sys, vadose; sys.exit('numpy' in sys.modules)"], check=True)

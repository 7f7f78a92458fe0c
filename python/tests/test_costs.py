"""Files of costs."""

import pytest

import wipeout


def test_a_misspelt_field_is_a_warning(tmp_path):
    (tmp_path / "model.cnf").write_text("p cnf 2 1\n-1 2 0\n")
    (tmp_path / "costs.json").write_text('{"user_vars": [1, 2], "initial": [1], "wieghts": {}}')
    with pytest.warns(UserWarning, match="costs.json: unknown fields are ignored: 'wieghts'"):
        wipeout.steps(tmp_path / "model.cnf", method="ocus", solution=True, costs=tmp_path / "costs.json")

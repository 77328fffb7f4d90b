"""Matrix games, and parameters with labels."""

import numpy as np
import pandas as pd
import pytest

import papal

WINNINGS = pd.DataFrame([[3, -1], [-2, 4], [-5, -6]], index=["up", "down", "idle"], columns=[10, 20])


def test_a_data_frame_is_the_row_players_winnings():
    result = papal.solve(matrix=WINNINGS)
    assert result.value == pytest.approx(1)
    assert result.rows == pytest.approx({"up": 0.6, "down": 0.4, "idle": 0})
    assert result.columns == pytest.approx({"10": 0.5, "20": 0.5})
    assert "the columns (x) minimise" in repr(result)
    assert "at up" in repr(result)


def test_an_array_may_hold_losses():
    result = papal.solve(matrix=WINNINGS.to_numpy(), rows="minimise")
    assert result.value == pytest.approx(-5)
    assert result.rows == pytest.approx({"1": 0, "2": 0, "3": 1})


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("frame", [WINNINGS, pd.DataFrame(np.arange(12).reshape(3, 4) ** 2 % 7 - 3)])
def test_what_pandas_saves_is_read_or_questioned(frame, header, index, tmp_path):
    path = tmp_path / "table.csv"
    frame.to_csv(path, index=index, header=header)
    labels = ["none", "header", "rownames", "both"][header + 2 * index]
    value = papal.solve(matrix=frame).value
    assert papal.solve(matrix=path, labels=labels).value == pytest.approx(value)
    try:
        result = papal.solve(matrix=path, progress=False)
    except papal.UsageError as refusal:
        told = str(refusal)
    else:
        told = "labels" if result.value == pytest.approx(value) else str(result.notes)
    assert "labels" in told


def test_a_parameters_labels_name_the_coordinates():
    returns = pd.DataFrame({"bonds": [1.0, 1.0], "shares": [3.0, -2.0]}, index=["boom", "bust"])
    result = papal.solve("-sum(j,1,2,R[y][j]*x[j])", param={"R": returns}, x_domain="simplex:2", y_domain="integer:1:2")
    assert "bonds = 1, shares = 0" in repr(result)
    assert "at bust" in repr(result)


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (WINNINGS.reset_index(), "set_index"),
        (WINNINGS.astype("Float64").mask(WINNINGS < -5), r"not a finite number at the index \[2, 1\]"),
        ([1, 2], "rows and columns"),
    ],
)
def test_a_faulty_matrix_is_refused(matrix, cause):
    with pytest.raises(papal.UsageError, match=cause):
        papal.solve(matrix=matrix)

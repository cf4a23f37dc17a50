"""The scripts of benchmarks/transfer. Those on fetched data need OFFICE_CALTECH, GAS_DRIFT and HEART_DISEASE."""

import importlib
import os
from pathlib import Path

import numpy as np
import pytest

from benchmarks.transfer import compare, office_data, synthetic_data, table_data, uci_data
from obtl import OBTLClassifier


@pytest.fixture
def folder():
    if not os.environ.get("OFFICE_CALTECH"):
        pytest.skip("set OFFICE_CALTECH to the folder of the Office+Caltech files")
    return Path(os.environ["OFFICE_CALTECH"])


@pytest.fixture
def run(monkeypatch, capsys):
    def script(name, *arguments):
        monkeypatch.setattr("sys.argv", [name, *map(str, arguments)])
        importlib.import_module(f"benchmarks.transfer.{name}").main()
        return capsys.readouterr().out

    return script


@pytest.mark.parametrize("pair", office_data.PAIRS, ids="-".join)
def test_table_1(folder, pair):
    alpha = office_data.PAPER_RELATEDNESS[pair]
    splits = office_data.splits(folder, pair)
    found = [compare.accuracy(OBTLClassifier(office_data.paper_prior(s, alpha)), s) for s in splits]
    assert np.mean(found) == pytest.approx(office_data.PAPER_ACCURACY[pair], abs=0.2)


def test_default_classifier_beats_the_papers_tuned_prior(folder):
    """On the last split of each pair. The benchmark runs all 20."""
    gains = []
    for pair, alpha in office_data.PAPER_RELATEDNESS.items():
        (split,) = office_data.splits(folder, pair, 1, first=19)
        paper = OBTLClassifier(office_data.paper_prior(split, alpha))
        gains.append(compare.accuracy(OBTLClassifier(), split) - compare.accuracy(paper, split))
    assert np.mean(gains) > 0


@pytest.mark.parametrize(
    ("name", "draws", "accuracy", "loss"), [("gas_drift", 6, 94, 0.3), ("heart_disease", 16, 74.5, 0.56)]
)
def test_several_real_sources(name, draws, accuracy, loss):
    if not os.environ.get(name.upper()):
        pytest.skip(f"set {name.upper()} to the folder of its files")
    splits = list(table_data.natural_draws(*getattr(uci_data, name)(Path(os.environ[name.upper()])), draws))
    found = [compare.fitted(OBTLClassifier(), split).predict_proba(split.X_test) for split in splits]
    score, log_loss, _ = compare.measures(found, [split.y_test for split in splits])
    assert score > accuracy and log_loss < loss


def test_missing_data_says_where_to_get_it(run, tmp_path, capsys):
    with pytest.raises(SystemExit):
        run("office_caltech", tmp_path)
    assert "jindongwang/transferlearning" in capsys.readouterr().err


def test_bayes_error_of_the_synthetic_setting_is_the_papers():
    errors = [synthetic_data.draw(seed, synthetic_data.priors(0.5), 1, 1)[1] for seed in range(200)]
    assert np.mean(errors) == pytest.approx(0.122, abs=0.005)


def test_measures():
    p, y = np.array([[0.9, 0.1], [0.9, 0.1], [0.3, 0.7]]), np.array([0, 1, 1])
    expected = [200 / 3, -np.log(0.9 * 0.1 * 0.7) / 3, 100 * (0.8 + 0.3) / 3]
    assert compare.measures([p], [y]) == pytest.approx(expected)


def test_synthetic_study_runs(run, tmp_path):
    assert "| 0.9 |" in run(
        "synthetic", "--draws", 1, "--only", "defaults", "boxes", "kappa", "--output", tmp_path
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["obtl-boxes.png", "obtl-kappa.png"]

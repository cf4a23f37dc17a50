"""Two public tasks with several real domains: drifting gas sensors, and heart disease in four hospitals."""

import lzma
from pathlib import Path

import numpy as np
from sklearn.datasets import load_svmlight_file

WHERE = """\
The data is public (UCI Machine Learning Repository), and is not part of this project. The folders must hold

  --gas: batch{2,3,4,5,6,8}.dat, or the same compressed as .dat.xz
      from github.com/MilanShao/AutoML-for-Multi-Class-Anomaly-Compensation-of-Sensor-Drift, in Dataset/
      at commit 47a1823aca22e9ae9c71ceb08b657c03f221a5de
      Recorded and labelled by Vergara, Vembu, Ayhan, Ryan, Homer and Huerta (2012).
  --heart: processed.{cleveland,hungarian,switzerland,va}.data, with a header row and -9 for a missing value
      from github.com/hiteshwarsingh1/HeartDisease-Prediction, in Datasets/
      at commit b791ec9e8730124a4f3e68d903935cd7d38dcf60
      Collected and labelled by Janosi, Steinbrunn, Pfisterer and Detrano (1988).
"""


def _joined(parts: list[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    tables, labels = zip(*parts, strict=True)
    domains = np.repeat(range(len(parts)), [len(y) for y in labels])
    return np.vstack(tables), np.concatenate(labels).astype(int), domains


def gas_drift(folder: Path) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows, labels and domains: gases 1 to 5 in six batches, with the 128 raw features."""
    parts = []
    for batch in (2, 3, 4, 5, 6, 8):
        path = folder / f"batch{batch}.dat"
        with path.open("rb") if path.exists() else lzma.open(f"{path}.xz") as file:
            X, y = load_svmlight_file(file)
        parts.append((X.toarray()[y <= 5], y[y <= 5] - 1))
    return _joined(parts)


def heart_disease(folder: Path) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows, labels and domains: the eight columns that are seldom missing, and whether the patient is ill."""
    parts = []
    for hospital in ("cleveland", "hungarian", "switzerland", "va"):
        table = np.genfromtxt(folder / f"processed.{hospital}.data", delimiter=",", skip_header=1)
        X = table[:, [0, 1, 2, 3, 6, 7, 8, 9]]
        whole = (np.isfinite(X) & (X != -9)).all(axis=1)
        parts.append((X[whole], table[whole, 13] > 0))
    return _joined(parts)

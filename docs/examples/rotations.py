"""Learns an attitude and its uncertainty from noisy rotations, by gradient descent on their likelihood.

A body tumbles while its sensor gets worse. The model is a matrix Fisher law on SO(3) whose parameter F(t) is a
sum of bumps in time. The data are simulated, and not from that law. It needs PyTorch.

Usage: python rotations.py [folder for the plot]
"""

import sys
from pathlib import Path

import numpy as np
import torch
from matplotlib.figure import Figure
from scipy.spatial.transform import Rotation

from hypergeom_matrix.stats import matrix_fisher
from hypergeom_matrix.torch import matrix_fisher_log_normalizer

rng = np.random.default_rng(0)
times = np.linspace(0, 1, 1000)
truth = Rotation.from_euler("zyx", np.column_stack([2.5 * times, np.sin(4 * times) / 2, times**2]))
noise = np.radians(6 + 14 * times)  # about each axis
observed = truth * Rotation.from_rotvec(rng.normal(size=(len(times), 3)) * noise[:, None])

R = torch.tensor(observed.as_matrix())
bumps = torch.softmax(-30 * (torch.tensor(times)[:, None] - torch.linspace(-0.1, 1.1, 8)) ** 2, dim=1)
directions = torch.zeros(8, 9, dtype=torch.float64, requires_grad=True)  # F = 0 is the uniform law
log_scales = torch.zeros(8, 1, dtype=torch.float64, requires_grad=True)
optimizer, losses = torch.optim.Adam([directions, log_scales], lr=0.05), []
for _ in range(400):
    F = ((bumps @ log_scales).exp() * (bumps @ directions)).reshape(-1, 3, 3)
    loss = (matrix_fisher_log_normalizer(F, rotations=True) - (F * R).sum(dim=(1, 2))).mean()
    optimizer.zero_grad()
    loss.backward()
    optimizer.step()
    losses.append(loss.item())

fitted = F.detach().numpy()
u, _, vt = np.linalg.svd(fitted)
mode = Rotation.from_matrix(u @ vt)
# The root-mean-square distance from the mode, from E tr(M'R) = 3 − E(2 sin θ/2)².
spread = np.sqrt(3 - (mode.as_matrix() * matrix_fisher(fitted, rotations=True).mean()).sum(axis=(1, 2)))
misses, errors = (np.degrees((truth.inv() * other).magnitude()) for other in (observed, mode))
print(f"negative log-likelihood a rotation: from {losses[0]:.2f} to {losses[-1]:.2f}")
print(f"mean error of the sensor: {misses.mean():.1f} degrees; of the fit: {errors.mean():.1f} degrees")
print(
    f"the fitted spread is within {np.abs(spread / (3**0.5 * noise) - 1).mean():.0%} of the true one, on average"
)

figure = Figure(figsize=(8.4, 3.3), layout="constrained")
left, right = figure.subplots(1, 2, width_ratios=[2, 3])
left.plot(losses)
left.set(xlabel="step", ylabel="negative log-likelihood")
right.plot(times, misses, ".", color="0.75", markersize=2, label="error of the sensor")
right.plot(times, np.degrees(3**0.5 * noise), "k--", linewidth=1, label="its true spread")
right.plot(times, np.degrees(spread), label="fitted spread")
right.plot(times, errors, color="darkorange", label="error of the fitted attitude")
right.set(xlabel="time", ylabel="degrees", ylim=(0, 60))
right.legend(frameon=False, loc="upper left", markerscale=3)
folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
folder.mkdir(parents=True, exist_ok=True)
figure.savefig(folder / "autodiff-rotations.png", dpi=110)
print(f"wrote {folder / 'autodiff-rotations.png'}")

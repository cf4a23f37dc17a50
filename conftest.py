"""Leaves out what needs an optional framework that is not installed."""

from importlib.util import find_spec

collect_ignore = [f"hypergeom_matrix/{name}.py" for name in ("jax", "torch") if not find_spec(name)]

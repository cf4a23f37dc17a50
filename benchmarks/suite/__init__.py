"""The asv suite: time, peak memory and accuracy."""

from hypergeom_matrix._numbers import compile

compile._patience = 0  # warm means compiled: no kernel is to run in the interpreter

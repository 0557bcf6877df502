"""Writes the samples here with SciPy and pyuff, so that our readers are tested against other writers."""

import numpy as np
import pyuff
import scipy.io

x = np.array([1.0, -2.0, 3.5, -0.25, 0.0, 8.0, -4.0])
t = np.arange(len(x)) / 2560

variables = {
    "bearing": {"rate": 25.0, "sr": 48828, "load": "270", "gs": x[:, None]},
    "counts": (4 * x).astype(np.int16),
    "columns": np.stack([t, x], axis=1).astype(np.float32),
    "rows": np.stack([t, x]),
    "runs": np.array([(t, -x), (2 * t, x)], dtype=[("time", object), ("data", object)]),
    "cells": np.array(["text", x], dtype=object),
    "spectrum": np.fft.rfft(x),
}
scipy.io.savemat("plain.mat", variables)
scipy.io.savemat("compressed.mat", variables, do_compression=True)

for name, binary in [("ascii.uff", 0), ("binary.uff", 1)]:
    common = dict(type=58, binary=binary, rsp_node=1, rsp_dir=1, ref_node=1, ref_dir=1, orddenom_spec_data_type=0)
    record = dict(common, func_type=1, x=t, data=x, abscissa_spec_data_type=17, ordinate_spec_data_type=12)
    sets = [
        dict(common, id1="FRF", func_type=4, x=t, data=x + 1j, abscissa_spacing=1, ordinate_spec_data_type=12),
        dict(record, id1="even", abscissa_spacing=1, ordinate_axis_units_lab="m/s^2"),
        dict(record, id1="listed", abscissa_spacing=0, ordinate_axis_units_lab="g"),
    ]
    open(name, "w").close()
    pyuff.UFF(name).write_sets(sets, mode="add")

"""Writers of every form that a code may come in. Each takes a `Sample` and gives a file's name and content."""

import io
import json
import tarfile
from typing import NamedTuple

import h5py
import numpy as np
import pandas as pd
from scipy.io import savemat


class Sample(NamedTuple):
    indices: np.ndarray  # transmitters, or one row, × chips or pulses
    alphabet: int
    step: str  # "chip" or "pulse"

    @property
    def degrees(self):
        return self.indices * 360 / self.alphabet

    @property
    def complex(self):
        return np.exp(1j * np.radians(self.degrees))


def saved(save, *arguments, **named):
    stream = io.BytesIO()
    save(stream, *arguments, **named)
    return stream.getvalue()


def table(values, delimiter=",", cell="{:g}".format):
    return "".join(delimiter.join(map(cell, row)) + "\n" for row in values)


def hdf5(**variables):
    stream = io.BytesIO()
    with h5py.File(stream, "w") as file:
        file.update(variables)
    return stream.getvalue()


def workbook(frame):
    stream = io.BytesIO()
    with pd.ExcelWriter(stream, engine="openpyxl") as writer:
        pd.DataFrame({"About": ["A trial"]}).to_excel(writer, sheet_name="Notes", index=False)
        frame.to_excel(writer, sheet_name="Data", startrow=2, startcol=1)
    return stream.getvalue()


def sigmf(samples):
    meta = {"core:datatype": "ci16_le", "core:version": "1.2.0", "core:num_channels": len(samples)}
    files = {
        "a/a.sigmf-meta": json.dumps(
            {"global": meta, "captures": [{"core:sample_start": 0}], "annotations": []}
        ).encode(),
        "a/a.sigmf-data": integers(samples.T, "<i2"),
    }
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return stream.getvalue()


def integers(samples, kind):
    return np.round(np.ascontiguousarray(samples).view(float) * np.iinfo(kind).max).astype(kind).tobytes()


def by_step(sample, **columns):
    """A row per chip or pulse, with these columns for each transmitter."""
    named = {title.format(row): values[row] for row in range(len(sample.indices)) for title, values in columns.items()}
    return pd.DataFrame(named).rename_axis(sample.step)


def matlab_display(sample, width=3):
    blocks = [
        f"  Columns {start + 1} through {min(start + width, sample.indices.shape[1])}\n\n"
        + table(sample.degrees[:, start : start + width] / 100, "    ", "{:.6f}".format)
        for start in range(0, sample.indices.shape[1], width)
    ]
    return ">> phase_deg\n\nphase_deg =\n\n   1.0e+02 *\n\n" + "\n".join(blocks)


def matlab_complex(value):
    return f"{value.real:.5f}{value.imag:+.5f}i"


def octave_text(sample):
    rows, columns = sample.indices.shape
    numbers = table(sample.complex, " ", lambda value: f"({value.real:.17g},{value.imag:.17g})")
    struct = "# name: run\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 1\n"
    return f"{struct}# name: x\n# type: complex matrix\n# rows: {rows}\n# columns: {columns}\n{numbers}"


def long_form(sample):
    rows, columns = np.indices(sample.indices.shape).reshape(2, -1)
    frame = pd.DataFrame(
        {"antenna": rows + 1, sample.step: columns + 1, "phase (rad)": np.radians(sample.degrees).ravel()}
    )
    return frame.sample(frac=1, random_state=0).to_csv(index=False)


FORMS = {
    "bare table": lambda s: ("a.csv", "# deg\n" + table(s.degrees)),
    "bare table, transposed": lambda s: ("a.csv", "# deg\n" + table(s.degrees.T)),
    "decimal commas": lambda s: ("a.csv", "deg\n" + table(s.degrees.T, ";", "{:.2f}".format).replace(".", ",")),
    "indices": lambda s: ("a.txt", f"indices, alphabet = {s.alphabet}\n" + table(s.indices, " ")),
    "multiples of pi": lambda s: ("a.txt", "% phase in units of pi\n" + table(s.degrees / 180, "\t")),
    "fractions of pi": lambda s: ("", table(s.indices, ", ", lambda index: f"{2 * index}*pi/{s.alphabet}")),
    "pandas": lambda s: ("a.csv", by_step(s, **{"Transmitter {} (deg)": s.degrees}).to_csv()),
    "pandas, printed": lambda s: ("", by_step(s, **{"tx{}_deg": s.degrees}).rename_axis(None).to_string()),
    "pandas, unnamed": lambda s: ("a.csv", "# deg\n" + pd.DataFrame(s.degrees).to_csv()),
    "labelled rows": lambda s: (
        "",
        "deg\n" + "".join(f"Tx {n}: " + table([row], " ") for n, row in enumerate(s.degrees)),
    ),
    "Q before I": lambda s: ("a.csv", by_step(s, **{"Q{}": s.complex.imag, "I{}": s.complex.real}).to_csv(index=False)),
    "amplitude and phase": lambda s: (
        "a.csv",
        by_step(s, **{"mag{}": 0 * s.degrees + 2, "phase{}_deg": s.degrees}).to_csv(),
    ),
    "a row per value": lambda s: ("a.csv", long_form(s)),
    "MATLAB's display": lambda s: ("", matlab_display(s)),
    "MATLAB literal": lambda s: ("", "S = [ ... % rows\n" + table(s.complex, " ", matlab_complex) + "];"),
    "MATLAB literal, conjugated": lambda s: (
        "",
        "[" + table(s.complex.T.conj(), ", ", matlab_complex).replace("\n", ";") + "]'",
    ),
    "NumPy's repr": lambda s: ("", repr(s.complex.squeeze())),
    "NumPy's print": lambda s: ("", str(s.complex.squeeze())),
    "Python list": lambda s: ("", f"phases_deg = {s.degrees.tolist()}"),
    "workbook": lambda s: ("a.xlsx", workbook(by_step(s, **{"Antenna {} [°]": s.degrees}))),
    "npy": lambda s: ("a.npy", saved(np.save, s.complex)),
    "npz in parts": lambda s: ("a.npz", saved(np.savez, re=s.complex.real, im=s.complex.imag)),
    "struct": lambda s: ("a.mat", saved(savemat, {"run": {"best": s.complex, "title": "x"}, "x0": s.complex.conj()})),
    "cell": lambda s: ("a.mat", saved(savemat, {"runs": np.array([s.complex, "x"], object)})),
    "plain HDF5": lambda s: ("a.h5", hdf5(**{"trial/phases": s.degrees, "trial/units": "deg"})),
    "Octave's text": lambda s: ("a.mat", octave_text(s)),
    "SigMF": lambda s: ("a.sigmf", sigmf(s.complex)),
    "cf32": lambda s: ("a.cf32", s.complex.astype("<c8").tobytes()),
    "cs8, interleaved": lambda s: ("a.cs8", integers(s.complex.T, "i1")),
    "raw, of no stated type": lambda s: ("a.bin", integers(s.complex, "<i2")),
}
BINARY_FORMS = {
    "signs": lambda s: (
        "",
        "".join(f"tx{n}: " + table([row], "", "+-".__getitem__) for n, row in enumerate(s.indices)),
    ),
    "bits": lambda s: ("", table(s.indices, "")),
    "hexadecimal": lambda s: (
        "",
        "".join(f"0x{int(table([row], ''), 2):0{-(-len(row) // 4)}X}\n" for row in s.indices),
    ),
    "I and Q without headings": lambda s: ("", table(np.c_[s.complex.real.ravel(), s.complex.imag.ravel()].round())),
}

"""Read DLIS (RP66 version 1) through dlisio. Each frame that has a depth is a part."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from rockct.errors import InputError
from rockct.io.depth_logs.depth_units import stated_depth_scale
from rockct.io.depth_logs.log import Column, Log, Parameter
from rockct.io.depth_logs.parts import Part, depth_index, numbered
from rockct.io.nulls import CURVE_NULLS, NULLS, is_null, without_nulls

DLIS_SUFFIXES = (".dlis", ".dls")
MOST_SAMPLES = 12
"""A fast channel has a few samples in each frame. One with more is an image or a waveform."""


def is_dlis(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return b"V1.00RECORD" in file.read(200) or path.suffix.lower() in DLIS_SUFFIXES


@contextmanager
def dlis_parts(path: Path) -> Iterator[list[Part]]:
    """Open a DLIS file and give its frames as parts, which can be read while the block lasts."""
    try:
        from dlisio import common, dlis
    except ImportError as error:
        raise InputError(
            f"{path} is a DLIS file, which needs the Python package dlisio. Install that, or "
            "export the log as LAS."
        ) from error
    complaints: list[str] = []
    handler = common.ErrorHandler(major=complaints.append)
    encodings = common.get_encodings()
    common.set_encodings(["cp1252", "latin1"])
    try:
        with _damage_named(path):
            files = dlis.load(str(path), error_handler=handler)
        with files:
            with _damage_named(path):
                parts = list(_parts(path, files, complaints))
            if not parts:
                raise InputError(f"{path} has no frames of data. Copy or export it again.")
            yield parts
    finally:
        common.set_encodings(encodings)


@contextmanager
def _damage_named(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, PermissionError):
        raise
    except Exception as error:  # dlisio raises many kinds
        raise InputError(
            f"{path} is not a whole DLIS file ({_problem(str(error))}). Copy or export it again."
        ) from error


def _problem(message: str) -> str:
    return message.strip().partition("\n")[0].removeprefix("Problem:").strip()


def _parts(path: Path, files: Any, complaints: list[str]) -> Iterator[Part]:
    for number, file in enumerate(files, start=1):
        well = next((str(each.well_name).strip() for each in file.origins if each.well_name), "")
        for frame in file.frames:
            if not frame.channels:
                continue
            name = str(frame.name).strip() if len(files) == 1 else f"{number}/{frame.name}".strip()
            read = partial(_read_frame, path, file, frame, well, complaints)
            is_timed = "TIME" in str(frame.index_type).upper()
            yield Part(name.replace(" ", "_"), well, read, number, spare=is_timed)


def _read_frame(path: Path, file: Any, frame: Any, well: str, complaints: list[str]) -> Log:
    with _damage_named(path):
        table = frame.curves(strict=False)
        channels = frame.channels
        names = numbered([str(channel.name).strip() for channel in channels])
        samples = [table[field] for field in table.dtype.names[1:]]  # the first counts frames
        is_indexed = "DEPTH" in str(frame.index_type).upper()
        names_and_units = list(zip(names, map(_unit, channels), strict=True))
        at = 0 if is_indexed else depth_index(path, names_and_units)
        columns = [
            _column(path, name, channels[n], samples[n], NULLS if n == at else CURVE_NULLS)
            for n, name in enumerate(names)
        ]
        parameters = dict(_parameters(file))
    depth = columns.pop(at)
    if depth.fault:
        raise InputError(depth.fault)
    scale = stated_depth_scale(depth.unit, path)
    if not (is_indexed or at or scale or depth.name.upper().startswith("DEP")):
        raise InputError(f"{path} has no depths in {frame.name}. Export the log against depth.")
    values = depth.values
    if samples[at].dtype == np.float32:  # 1500.1 would be 1500.0999756
        values = values.astype(np.float32).astype(str).astype(float)
    warnings = [
        f"{path.name} breaks the DLIS standard, and may be misread: {problem}"
        for problem in dict.fromkeys(map(_problem, complaints))
    ]
    notes = [f"DLIS. The depth is the channel {depth.name}."]
    return Log(path, values, values, None, columns, well, warnings, notes, parameters).scaled(scale)


def _unit(channel: Any) -> str:
    return str(channel.units or "").strip()


def _column(path: Path, name: str, channel: Any, samples: Any, nulls: Sequence[float]) -> Column:
    about = channel.long_name if isinstance(channel.long_name, str) else ""
    unit, count = _unit(channel), int(np.prod(samples.shape[1:]))
    if samples.dtype.kind not in "iuf" or not 0 < count <= MOST_SAMPLES:
        what = f"{count} samples at each depth" if count > MOST_SAMPLES else "no plain numbers"
        fault = f"{path}: the channel {name} has {what}, and is no curve. Choose another."
        return Column(name, unit, np.full(len(samples), np.nan), fault, about)
    with np.errstate(invalid="ignore"):  # signalling NaNs
        values, found = without_nulls(samples.astype(float).reshape(len(samples), count), nulls)
    known = np.isfinite(values).sum(axis=1)
    means = np.nansum(values, axis=1) / np.where(known, known, np.nan)
    remark = f"{name} is the mean of its {count} samples at each depth." if count > 1 else ""
    return Column(name, unit, means, "", about, remark, found)


def _parameters(file: Any) -> Iterator[tuple[str, Parameter]]:
    """The file's parameters that are one number and no null, by name."""
    for each in file.parameters:
        if "VALUES" in each.attic.keys():  # noqa: SIM118 - not a dict
            held = each.attic["VALUES"]
            value = held.value[0] if held.value and len(held.value) == 1 else None
            if isinstance(value, int | float) and not is_null(value):
                yield str(each.name).upper(), Parameter(float(value), str(held.units))

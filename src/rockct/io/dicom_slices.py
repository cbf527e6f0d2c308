"""What one DICOM file holds: a header for each of its slices."""

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import pydicom
from pydicom.dataelem import RawDataElement, convert_raw_data_element
from pydicom.tag import BaseTag, Tag

from rockct.errors import InputError

LARGEST_SIDE_PX = 16384
LEAST_FRAME_BYTES = 16
"""No frame is compressed to less, so a file that claims more frames than that allows is damaged."""
UNCOMPRESSED = (pydicom.uid.ImplicitVRLittleEndian, pydicom.uid.ExplicitVRLittleEndian)
PIXEL_DATA_TAG = b"\xe0\x7f\x10\x00"
IMAGE_CLASSES = "1.2.840.10008.5.1.4.1.1.2"
"""CT image storage; the enhanced and converted classes extend this identifier."""
ALWAYS_LOSSY = (pydicom.uid.JPEGBaseline8Bit, pydicom.uid.JPEGExtended12Bit)
HOUNSFIELD = re.compile(r"|H\.?U\.?|HOUNS.*|CT.*|US|UNSPEC.*|UNKNOWN|NONE", re.IGNORECASE)
"""The values of RescaleType that CT numbers have. Many exports leave it unspecified."""
MAP_TYPES = re.compile(r"EFF_ATOMIC_NUM|ELECTRON_DENSITY|MAT_\w+|Z_?EFF|RHO|VNC|IODINE")
"""The values of ImageType that mark a map worked out from two energies."""
PLAIN_BITS = 16
"""Uncompressed pixels of this size are read straight from the file, without pydicom."""
PREAMBLE_BYTES = 128
"""The mark DICM follows these. Old files have neither, and start with a tag of group 2 or 8."""

Lookup = Callable[[str], Any]


@dataclass(frozen=True, slots=True)
class Encoding:
    """How stored values become HU. `dtype` is set when they can be read straight from the file."""

    shape: tuple[int, int]
    slope: float
    intercept: float
    padding: tuple[int, int] | None
    dtype: str | None
    unused_bits: int
    is_lossy: bool


@dataclass(frozen=True, slots=True)
class SeriesKey:
    """What all slices of one stack share."""

    uid: str
    number: int | None
    description: str
    patient: str
    kv: float | None
    shape: tuple[int, int]
    spacing_mm: tuple[float, ...]
    orientation: tuple[float, ...]
    is_derived: bool
    is_original: bool
    """Reconstructed from the projections. Some images are neither this nor `is_derived`."""
    kernel: str
    scanner: str
    kev: float | None
    """The energy of a virtual monoenergetic image, which has no `kv`."""
    quantity: str
    """What the tags say that it holds, if that is not CT numbers."""


@dataclass(frozen=True, slots=True)
class SliceHeader:
    """What is known of one slice before its pixels are read, which lie at `offset` in its file."""

    path: Path
    frame: int | None
    series: SeriesKey
    uid: str
    position_mm: tuple[float, ...]
    instance: int
    acquired: str
    """Date and time as digits, which sort in order of time."""
    encoding: Encoding
    offset: int


def read_headers(path: Path) -> list[SliceHeader]:
    """The header of each CT slice in a file.

    A scout, a report, a DICOMDIR or a file that is not DICOM has none.
    """
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # scanners bend the standard in fields that we never use
        start = file.read(PREAMBLE_BYTES + len(b"DICM"))
        is_marked = start[PREAMBLE_BYTES:] == b"DICM"
        if not is_marked and start[:2] not in (b"\x08\x00", b"\x02\x00"):
            return []
        file.seek(0)
        try:
            return _parse(path, file)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # pydicom raises many kinds on a damaged file
            if not is_marked:
                return []
            raise damaged(path) from error


def damaged(path: Path) -> InputError:
    return InputError(
        f"{path} is damaged or cut short. Copy it again, or move it out of the folder."
    )


_tag: Callable[[str], BaseTag] = lru_cache(maxsize=None)(Tag)


@lru_cache(maxsize=512)
def _converted(tag: int, vr: str | None, value: bytes, implicit: bool, little: bool) -> Any:
    """A tag's value from its bytes.

    Most values repeat in every file, and converting them costs more than reading them.
    """
    raw = RawDataElement(BaseTag(tag), vr, len(value), value, 0, implicit, little)
    return convert_raw_data_element(raw).value


def _plain_lookup(dataset: pydicom.Dataset) -> Lookup:
    def lookup(keyword: str) -> Any:
        raw = dataset.get_item(_tag(keyword))
        if raw is None:
            return None
        if not isinstance(raw, RawDataElement) or not raw.value or not raw.value.isascii():
            if keyword in ("Rows", "Columns") and isinstance(raw, RawDataElement) and raw.value:
                return int.from_bytes(raw.value, "little" if raw.is_little_endian else "big")
            return dataset[raw.tag].value
        if keyword.startswith("PixelPadding"):  # signed or not, as the pixels are
            return dataset[raw.tag].value
        return _converted(int(raw.tag), raw.VR, raw.value, raw.is_implicit_VR, raw.is_little_endian)

    return lookup


def _frame_lookup(dataset: pydicom.Dataset, frame: int) -> Lookup:
    """Look up tags for one frame.

    A multi-frame file keeps each value in a group of the frame's, or in a shared one.
    """
    groups = [
        *dataset.get("PerFrameFunctionalGroupsSequence", [])[frame : frame + 1],
        *dataset.get("SharedFunctionalGroupsSequence", []),
    ]
    places = [
        item for group in groups for macro in group if macro.VR == "SQ" for item in macro.value
    ]
    return lambda keyword: next(
        (place[keyword].value for place in [*places, dataset] if keyword in place), None
    )


class _Storage(NamedTuple):
    """Where a file's pixels start, and whether they lie there uncompressed."""

    offset: int
    is_plain: bool
    is_lossy: bool


def _parse(path: Path, file: BinaryIO) -> list[SliceHeader]:
    dataset = pydicom.dcmread(file, stop_before_pixels=True, force=True)
    get = _plain_lookup(dataset)
    get_meta = _plain_lookup(dataset.file_meta)
    start = file.tell()
    element = file.read(12)
    syntax = get_meta("TransferSyntaxUID")
    if not element and syntax != pydicom.uid.DeflatedExplicitVRLittleEndian:
        sop_class = str(get_meta("MediaStorageSOPClassUID") or get("SOPClassUID") or IMAGE_CLASSES)
        if f"{sop_class}.".startswith(f"{IMAGE_CLASSES}."):
            raise damaged(path)
        return []
    if "LOCALIZER" in (get("ImageType") or ()) or (get("SamplesPerPixel") or 1) != 1:
        return []
    if (get("Modality") or "CT") not in ("CT", "OT"):
        return []
    is_explicit = element[4:6] in (b"OW", b"OB")
    is_plain = syntax in (*UNCOMPRESSED, None) and element.startswith(PIXEL_DATA_TAG)
    offset = start + (12 if is_explicit else 8)
    frames = int(get("NumberOfFrames") or 1)
    if frames > path.stat().st_size // LEAST_FRAME_BYTES:
        raise damaged(path)
    if is_plain:
        needed = frames * get("Rows") * get("Columns") * get("BitsAllocated") // 8
        if file.seek(0, 2) < offset + needed:
            raise damaged(path)
    is_lossy = not is_plain and syntax in ALWAYS_LOSSY
    storage = _Storage(offset, is_plain, is_lossy or get("LossyImageCompression") == "01")
    if _tag("PerFrameFunctionalGroupsSequence") in dataset:
        lookups = {frame: _frame_lookup(dataset, frame) for frame in range(frames)}
        headers = [_header(path, each, frame, storage) for frame, each in lookups.items()]
    elif frames > 1 and get("ImagePositionPatient"):
        raise InputError(f"{path} has {frames} frames but no position for each. Export as slices.")
    else:
        headers = [_header(path, get, None, storage)]
    return [header for header in headers if header]


_shared: Callable[[Any], Any] = lru_cache(maxsize=64)(lambda value: value)
"""One object for all equal ones, so that a slice's header stays small."""


def _header(path: Path, get: Lookup, frame: int | None, storage: _Storage) -> SliceHeader | None:
    """One slice's header, or None for a picture that has no place in the scanner."""
    position, spacing = get("ImagePositionPatient"), get("PixelSpacing")
    image_type = get("ImageType") or ()
    if not position and get("SliceLocation") not in (None, ""):
        position = (0, 0, get("SliceLocation"))
    if not position or not spacing:
        if "AXIAL" in image_type:
            raise InputError(f"{path} gives no position or no pixel size. Export the scan again.")
        return None
    shape = (int(get("Rows")), int(get("Columns")))
    if not 0 < min(shape) <= max(shape) <= LARGEST_SIDE_PX:
        raise InputError(
            f"{path} claims {shape[1]} x {shape[0]} pixels; the limit is {LARGEST_SIDE_PX}."
        )
    bits, padding = int(get("BitsAllocated")), get("PixelPaddingValue")
    if padding is not None:
        limit = get("PixelPaddingRangeLimit")
        padding = tuple(sorted((int(padding), int(padding if limit is None else limit))))
    dtype = "<i2" if get("PixelRepresentation") else "<u2"
    encoding = Encoding(
        shape,
        slope=float(get("RescaleSlope") or 1),
        intercept=float(get("RescaleIntercept") or 0),
        padding=padding,
        dtype=dtype if storage.is_plain and bits == PLAIN_BITS else None,
        unused_bits=bits - int(get("BitsStored") or bits),
        is_lossy=storage.is_lossy,
    )
    number, kev = get("SeriesNumber"), _kev(get)
    series = SeriesKey(
        uid=str(get("SeriesInstanceUID") or ""),
        number=None if number in (None, "") else int(number),
        description=str(get("SeriesDescription") or "").strip(),
        patient=str(get("PatientName") or "").replace("^", " ").strip(),
        kv=None if kev else float(get("KVP") or 0) or None,
        shape=shape,
        spacing_mm=tuple(round(float(side), 6) for side in spacing),
        orientation=tuple(
            round(float(cosine), 5)
            for cosine in get("ImageOrientationPatient") or (1, 0, 0, 0, 1, 0)
        ),
        is_derived="SECONDARY" in image_type or "REFORMATTED" in image_type,
        is_original="DERIVED" not in image_type,
        kernel=_kernel_name(get("ConvolutionKernel")),
        scanner=f"{get('Manufacturer') or ''} {get('ManufacturerModelName') or ''}".strip(),
        kev=kev,
        quantity=_quantity(str(get("RescaleType") or ""), tuple(get("FrameType") or image_type)),
    )
    acquired = get("FrameAcquisitionDateTime") or get("AcquisitionDateTime")
    if not acquired and (time := get("AcquisitionTime")):
        acquired = f"{get('AcquisitionDate') or ''}{time}"
    return SliceHeader(
        path=path,
        frame=frame,
        series=_shared(series),
        uid=f"{get('SOPInstanceUID') or path}/{frame}",
        position_mm=tuple(map(float, position)),
        instance=int(get("InstanceNumber") or 0) if frame is None else frame,
        acquired=str(acquired or ""),
        encoding=_shared(encoding),
        offset=storage.offset + 2 * shape[0] * shape[1] * (frame or 0),
    )


def _kev(get: Lookup) -> float | None:
    """The energy of a monoenergetic image. A single-frame file keeps its tag in a sequence."""
    keyword = "MonoenergeticEnergyEquivalent"
    items = get("MultienergyCTCharacteristicsSequence")
    return float((items[0].get(keyword) if items else get(keyword)) or 0) or None


@lru_cache(maxsize=64)
def _quantity(rescale_type: str, image_type: tuple[str, ...]) -> str:
    if not HOUNSFIELD.fullmatch(rescale_type.strip()):
        return rescale_type.strip()
    return next(filter(MAP_TYPES.fullmatch, image_type), "")


def _kernel_name(value: Any) -> str:
    """The kernel's name.

    Some makers give the strength of an iterative reconstruction as a second value.
    """
    parts = [value] if isinstance(value, str) else value or ()
    return " ".join(str(part).strip() for part in parts)

"""The pixels of one DICOM slice, in HU."""

import warnings
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pydicom
from pydicom.encaps import encapsulate, generate_frames
from pydicom.pixels.utils import pixel_array

from rockct.io.dicom_slices import Encoding, SliceHeader, damaged
from rockct.units import AIR_HU
from rockct.volume import Image

PIXEL_FORMAT = (
    "Rows",
    "Columns",
    "SamplesPerPixel",
    "BitsAllocated",
    "BitsStored",
    "HighBit",
    "PixelRepresentation",
)


def read_pixels(header: SliceHeader) -> Image:
    """A slice in HU, with the padding outside the field of view turned to air."""
    encoding = header.encoding
    if encoding.dtype:
        stored = np.empty(encoding.shape, encoding.dtype)
        with header.path.open("rb", buffering=0) as file:
            file.seek(header.offset)
            if file.readinto(stored.data) != stored.nbytes:
                raise damaged(header.path)
        if encoding.unused_bits:
            stored <<= encoding.unused_bits
            stored >>= encoding.unused_bits
    else:
        stored = _decode(header)
    is_padding = None
    if encoding.padding:
        least, most = encoding.padding
        is_padding = stored == least if least == most else (stored >= least) & (stored <= most)
    hu = _rescale(stored, encoding)
    if is_padding is not None:
        np.copyto(hu, int(AIR_HU), where=is_padding)
    return hu


def _rescale(stored: Image, encoding: Encoding) -> Image:
    """Turn stored values into HU, in 16 bits where they suffice.

    That halves the time of everything that follows.
    """
    intercept = encoding.intercept
    if encoding.slope == 1 and intercept.is_integer() and stored.dtype in (np.int16, np.uint16):
        if intercept == 0 and stored.dtype == np.int16:
            return stored
        least = int(stored.min()) if stored.dtype == np.int16 else 0
        if max(abs(least + intercept), abs(int(stored.max()) + intercept), abs(intercept)) < 2**15:
            hu = stored.view(np.int16)
            hu += int(intercept)
            return hu
    return stored.astype(np.float32) * np.float32(encoding.slope) + np.float32(intercept)


def _decode(header: SliceHeader) -> Image:
    """The stored values of a slice that cannot be read straight from its file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            dataset, frames = _whole_file(header.path, header.path.stat().st_mtime_ns)
            if not frames:
                return np.array(pixel_array(dataset, index=header.frame))
            return _decompress(_frame_alone(dataset, frames[header.frame or 0]))
    except (MemoryError, PermissionError):
        raise
    except Exception as error:  # each decoder has its own
        raise damaged(header.path) from error


@lru_cache(maxsize=2)
def _whole_file(path: Path, modified_ns: int) -> tuple[pydicom.Dataset, list[bytes]]:
    """A file, and its frames if they are compressed one by one.

    `modified_ns` keeps the cache from serving a file that has since been replaced.
    """
    dataset = pydicom.dcmread(path, force=True)
    if not dataset["PixelData"].is_undefined_length:
        return dataset, []
    count = int(dataset.get("NumberOfFrames") or 1)
    frames = list(generate_frames(dataset.PixelData, number_of_frames=count))
    del dataset.PixelData
    return dataset, frames


def _frame_alone(whole: pydicom.Dataset, frame: bytes) -> pydicom.Dataset:
    """A picture with no rescale, which a decoder would apply, and no other frames to decode."""
    alone = pydicom.Dataset()
    alone.file_meta = pydicom.dataset.FileMetaDataset()
    alone.file_meta.TransferSyntaxUID = whole.file_meta.TransferSyntaxUID
    alone.SOPClassUID = pydicom.uid.SecondaryCaptureImageStorage
    alone.SOPInstanceUID = pydicom.uid.generate_uid()
    for keyword in PIXEL_FORMAT:
        setattr(alone, keyword, whole.get(keyword))
    alone.PhotometricInterpretation = "MONOCHROME2"
    alone.add_new("PixelData", "OB", encapsulate([frame]))
    return alone


def _decompress(picture: pydicom.Dataset) -> Image:
    try:
        return np.array(pixel_array(picture))
    except Exception:  # pydicom alone has no decoder for lossless JPEG; SimpleITK has
        import SimpleITK as sitk

    with TemporaryDirectory() as folder:
        path = Path(folder) / "frame.dcm"
        picture.save_as(path, enforce_file_format=True)
        stored: Image = sitk.GetArrayFromImage(sitk.ReadImage(str(path), imageIO="GDCMImageIO"))[0]
    return stored

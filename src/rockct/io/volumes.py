"""Read a volume file (NRRD, MetaImage, NIfTI) with its geometry."""

import gzip
import math
import re
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from rockct.errors import InputError
from rockct.io.fill import without_fill
from rockct.io.memory import available_bytes
from rockct.io.nrrd import ScanTags, shown_name
from rockct.io.text import require_path
from rockct.io.volume_headers import detached_voxels, readable_header, stated_units_um
from rockct.volume import FloatArray, Image, Scan, scan_from_array

VOLUME_SUFFIXES = (".nrrd", ".nhdr", ".mha", ".mhd", ".nii", ".nii.gz")
MOST_VOXELS = 2**33
BEST_DEFLATION = 1032
"""Deflate, the compression of these formats, packs at most this many bytes into one."""
MISSING_HU = -3000
"""Fills a slice that a volume lacks."""


def is_volume_file(path: Path) -> bool:
    return path.name.lower().endswith(VOLUME_SUFFIXES)


def read_volume(path: Path) -> tuple[Image, FloatArray, dict[str, str]]:
    """The voxels [z, y, x], the matrix from (x, y, z, 1) indices to LPS mm, and the header."""
    require_path(path)
    with readable_header(path) as source:
        voxels, ijk_to_lps, header = _read(path, source)
    if units_um := stated_units_um(path):
        ijk_to_lps[:3] *= np.reshape(units_um, (3, 1)) / 1e3
    return voxels, ijk_to_lps, header


def _read(path: Path, source: Path) -> tuple[Image, FloatArray, dict[str, str]]:
    import SimpleITK as sitk

    reader = sitk.ImageFileReader()
    reader.SetFileName(str(source))
    try:
        reader.ReadImageInformation()
        if reader.GetDimension() not in (2, 3) or reader.GetNumberOfComponents() != 1:
            raise InputError(f"{path} is not a 3D volume with one value in each voxel.")
        if np.prod(reader.GetSize(), dtype=float) > MOST_VOXELS:
            size = " x ".join(map(str, reader.GetSize()))
            raise InputError(f"{path} claims {size} voxels, over the limit of {MOST_VOXELS:.1e}.")
        _check_size(path, reader)
        if reader.GetImageIOFromFileName(str(source)) == "NiftiImageIO":
            _check_nifti_length(path, reader)
        if (voxels := detached_voxels(path)) is None:
            image = reader.Execute()
        else:
            image = sitk.GetImageFromArray(voxels, isVector=False)
            image.SetSpacing(reader.GetSpacing())
            image.SetOrigin(reader.GetOrigin())
            image.SetDirection(reader.GetDirection())
        header = {key: image.GetMetaData(key) for key in image.GetMetaDataKeys()}
        if image.GetDimension() == 2:
            image = sitk.JoinSeries([image])
    except RuntimeError as error:
        cause = str(error).strip().splitlines()[-1]
        raise InputError(f"{path} is damaged or cut short ({cause}). Export it again.") from error
    ijk_to_lps = np.eye(4)
    ijk_to_lps[:3, :3] = np.reshape(image.GetDirection(), (3, 3)) * image.GetSpacing()
    ijk_to_lps[:3, 3] = image.GetOrigin()
    return sitk.GetArrayFromImage(image), ijk_to_lps, header


def _check_size(path: Path, reader: Any) -> None:
    """Refuse a size that the file or the memory cannot hold, before SimpleITK allocates it."""
    import SimpleITK as sitk

    voxel_bytes = sitk.Image([1, 1], reader.GetPixelID()).GetSizeOfPixelComponent()
    needed = math.prod(reader.GetSize()) * voxel_bytes
    with path.open("rb") as file:
        is_plain = re.search(rb"encoding: *raw|CompressedData *= *False", file.read(4096))
    most = path.stat().st_size * (1 if is_plain else BEST_DEFLATION)
    if path.suffix.lower() not in (".nhdr", ".mhd") and needed > most:
        raise RuntimeError(f"its header claims {needed} bytes, more than it can hold")
    if 2 * needed > available_bytes():  # once in SimpleITK, and once as an array
        raise InputError(f"Reading {path} takes {2 * needed / 1e9:.1f} GB, more than is free.")


def _check_nifti_length(path: Path, reader: Any) -> None:
    """Refuse a NIfTI file that is cut short, whose end SimpleITK would fill with zeros."""
    voxel_bytes = int(reader.GetMetaData("bitpix")) // 8
    needed = (
        int(float(reader.GetMetaData("vox_offset"))) + math.prod(reader.GetSize()) * voxel_bytes
    )
    try:
        with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
            held = file.seek(0, 2)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise RuntimeError(error) from error
    if held < needed:
        raise RuntimeError(f"{held} of {needed} bytes")


def read_volume_scan(path: Path) -> Scan:
    """Read a volume file as a scan, with its voxels as they are and its first slice first."""
    voxels, ijk_to_lps, header = read_volume(path)
    tags = ScanTags.from_header(header)
    scan = scan_from_array(voxels, ijk_to_lps, name=shown_name(path), kv=tags.kv)

    def read(index: int) -> Image | None:
        image: Image = voxels[index]
        return None if image[0, 0] == MISSING_HU and (image == MISSING_HU).all() else image

    return replace(scan, read=read, kernel=tags.kernel, scanner=tags.scanner, kev=tags.kev)


def open_volume(path: Path) -> tuple[Scan, list[str]]:
    """A volume file of CT numbers, with the fill of a masked export turned to air; and warnings."""
    return without_fill(read_volume_scan(path))


def direction_and_tags(path: Path) -> tuple[float, ScanTags]:
    """What a file's header says of its scan.

    The direction is 1 if the slices advance along the normal of the rows and columns, else -1.
    """
    import SimpleITK as sitk

    reader = sitk.ImageFileReader()
    reader.SetFileName(str(path))
    try:
        reader.ReadImageInformation()
        direction = np.sign(np.linalg.det(np.reshape(reader.GetDirection(), (3, 3))))
    except (RuntimeError, ValueError):
        return 1.0, ScanTags()
    header = {key: reader.GetMetaData(key) for key in reader.GetMetaDataKeys()}
    return float(direction), ScanTags.from_header(header)

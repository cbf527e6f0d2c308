"""Save a generated scan as a DICOM series."""

from pathlib import Path

import numpy as np
from pydicom.dataset import Dataset, FileMetaDataset
from pydicom.uid import CTImageStorage, ExplicitVRLittleEndian, generate_uid

from rockct.progress import Progress, no_progress, tracked
from rockct.volume import FloatArray, Scan

INTERCEPT_HU = -1024


def write_series(
    folder: Path, scan: Scan, *, number: int, patient: str, progress: Progress = no_progress
) -> list[Path]:
    """Write a scan as one file for each slice. Series with one patient name share a study."""
    folder.mkdir(parents=True, exist_ok=True)
    sides_mm = np.linalg.norm(scan.frame[:3, :2], axis=0)
    dataset = Dataset()
    dataset.file_meta = FileMetaDataset()
    dataset.file_meta.TransferSyntaxUID = ExplicitVRLittleEndian
    dataset.SOPClassUID = CTImageStorage
    dataset.ImageType = ["ORIGINAL", "PRIMARY", "AXIAL"]
    dataset.Modality = "CT"
    dataset.Manufacturer = "SIMULATED"
    dataset.PatientName = dataset.PatientID = patient
    dataset.StudyInstanceUID = generate_uid(entropy_srcs=[patient])
    dataset.FrameOfReferenceUID = generate_uid(entropy_srcs=[patient, "frame"])
    dataset.SeriesInstanceUID = generate_uid(entropy_srcs=[patient, str(number)])
    dataset.SeriesNumber = number
    dataset.SeriesDescription = "Simulated"
    dataset.KVP = scan.kv
    dataset.ConvolutionKernel = scan.kernel
    dataset.SliceThickness = f"{scan.step_mm:.6g}"
    dataset.PixelSpacing = _decimals(sides_mm[::-1])
    dataset.ImageOrientationPatient = _decimals((scan.frame[:3, :2] / sides_mm).T.ravel())
    dataset.RescaleSlope, dataset.RescaleIntercept = 1, INTERCEPT_HU
    paths = []
    for index in tracked(range(len(scan)), f"Writing {scan.name}", progress):
        if (image := scan.read(index)) is None:
            continue
        stored = np.clip(np.rint(image - INTERCEPT_HU), 0, 2**16 - 1).astype(np.uint16)
        dataset.set_pixel_data(stored, "MONOCHROME2", 16)
        dataset.InstanceNumber = index + 1
        dataset.ImagePositionPatient = _decimals(
            scan.frame[:3] @ (0, 0, scan.positions_mm[index], 1)
        )
        paths.append(folder / f"S{number:02d}I{index + 1:05d}.dcm")
        dataset.save_as(paths[-1], enforce_file_format=True)
    return paths


def _decimals(values: FloatArray) -> list[str]:
    return [f"{value:.6f}" for value in values]

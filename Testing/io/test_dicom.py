import shutil
from dataclasses import replace

import numpy as np
import pydicom
import pytest
import SimpleITK as sitk
from numpy.testing import assert_allclose
from pydicom import uid
from support.cores import SMALL_CORE, assert_true_to, voxels_of, write_dicom

from rockct import InputError, StaticSettings, analyse_static
from rockct.io.dicom import find_series, open_series

CORE = replace(SMALL_CORE, pixels=176)
STORED_HU = np.maximum(voxels_of(CORE.scan(140)), -1024)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return write_dicom(tmp_path_factory.mktemp("original"), CORE)


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "scan")


def change(folder, edit, pattern="*"):
    for path in sorted(folder.glob(pattern)):
        dataset = pydicom.dcmread(path)
        edit(dataset)
        dataset.save_as(path)


def high_scan(folder):
    return open_series(find_series(folder)[0])


def analyse(folder, **settings):
    return analyse_static(StaticSettings(inputs=[folder], beam_hardening=False, **settings))


def test_names_stray_files_scouts_and_copies_mean_nothing(folder):
    scout = pydicom.dcmread(folder / "S02I00001.dcm")
    scout.ImageType, scout.SOPInstanceUID = ["ORIGINAL", "PRIMARY", "LOCALIZER"], uid.generate_uid()
    shutil.copy(folder / "S02I00003.dcm", folder / "copy")
    paths = sorted(folder.iterdir())
    (folder / "deeper").mkdir()
    for number, path in zip(np.random.default_rng(0).permutation(len(paths)), paths, strict=True):
        path.rename((folder / "deeper" if number % 2 else folder) / f"IM{number}")
    scout.save_as(folder / "scout")
    (folder / "notes.txt").write_text("Tray 3")
    (folder / "empty").touch()
    assert_true_to(analyse(folder).log, CORE)


def test_both_energies_in_one_series(folder):
    def merge(dataset):
        dataset.SeriesInstanceUID, dataset.SeriesNumber = "1.2.3", 1

    change(folder, merge)
    assert_true_to(analyse(folder).log, CORE)


def test_the_top_is_what_was_scanned_first(folder):
    def run_backward(dataset):
        dataset.ImagePositionPatient[2] = 500 - dataset.ImagePositionPatient[2]

    change(folder, run_backward)
    assert_true_to(analyse(folder).log, CORE)


def test_the_clock_outranks_instance_numbers(folder):
    def renumber(dataset):
        dataset.AcquisitionTime = f"1200{dataset.InstanceNumber:02d}"
        dataset.InstanceNumber = 100 - dataset.InstanceNumber

    change(folder, renumber)
    assert_true_to(analyse(folder).log, CORE)


def test_an_anonymised_date_leaves_the_time_of_day(folder):
    tags = {"AcquisitionDate": "00000000", "AcquisitionTime": "010203"}
    with pydicom.config.disable_value_validation():
        change(folder, lambda dataset: dataset.update(tags), "S02*")
    assert 3723 in [series.clock_seconds for series in find_series(folder)]


def test_the_second_energy_may_be_scanned_on_the_way_back(folder):
    change(
        folder,
        lambda dataset: setattr(dataset, "InstanceNumber", 99 - dataset.InstanceNumber),
        "S03*",
    )
    assert_true_to(analyse(folder).log, CORE)


def test_missing_slices_are_missing_rows(folder):
    (folder / "S02I00003.dcm").unlink()
    (folder / "S03I00012.dcm").unlink()
    result = analyse(folder)
    assert_allclose(result.log.position_mm, 2 * np.arange(16))
    assert [index for index, flag in enumerate(result.log.flag_names) if flag == "missing"] == [
        2,
        11,
    ]
    assert any("1 of the 16 slices" in warning for warning in result.warnings)


def test_uneven_slices_keep_their_positions(folder):
    change(folder, lambda dataset: dataset.ImagePositionPatient.__setitem__(2, 2.7), "*I00002.dcm")
    scan, warnings = high_scan(folder)
    assert_allclose(scan.positions_mm[:3], [0, 2.7, 4])
    assert "unevenly" in warnings[0]


def test_gantry_tilt_is_reported_and_positions_follow_the_table(folder):
    tilted = [1, 0, 0, 0, 0.965926, 0.258819]
    change(folder, lambda dataset: setattr(dataset, "ImageOrientationPatient", tilted))
    scan, warnings = high_scan(folder)
    assert scan.step_mm == pytest.approx(2)
    assert "15.0 degrees" in warnings[0]


def test_two_slices_at_one_position_are_refused(folder):
    change(folder, lambda dataset: dataset.ImagePositionPatient.__setitem__(2, 0), "S02I00002.dcm")
    with pytest.raises(InputError, match="at one position"):
        analyse(folder)


def test_two_sections_in_one_folder_are_listed(folder):
    write_dicom(folder / "next", CORE, patient="C2T04 4556-4559")
    with pytest.raises(InputError, match=r"(?s)--series.*C2T03.*C2T04"):
        analyse(folder)


@pytest.mark.parametrize("kept_bytes", [140, 500, 60_000])
def test_a_truncated_slice_is_named(folder, kept_bytes):
    path = folder / "S03I00005.dcm"
    path.write_bytes(path.read_bytes()[:kept_bytes])
    with pytest.raises(InputError, match=r"S03I00005\.dcm is damaged or cut short"):
        analyse(folder)


def implicit_without_preamble(dataset, path):
    del dataset.file_meta
    dataset.preamble = None
    dataset.save_as(path, implicit_vr=True, little_endian=True)


def deflated(dataset, path):
    dataset.file_meta.TransferSyntaxUID = uid.DeflatedExplicitVRLittleEndian
    dataset.save_as(path)


def run_length(dataset, path):
    dataset.compress(uid.RLELossless)
    dataset.save_as(path)


def signed_with_slope(dataset, path):
    dataset.set_pixel_data((dataset.pixel_array.astype(np.int16) - 1024) * 2, "MONOCHROME2", 16)
    dataset.RescaleSlope, dataset.RescaleIntercept = 0.5, 0
    dataset.save_as(path)


def junk_in_the_unused_bits(dataset, path):
    dataset.PixelData = (dataset.pixel_array | 0x8000).tobytes()
    dataset.BitsStored, dataset.HighBit = 13, 12
    dataset.save_as(path)


def compressed_by_gdcm(compressor):
    def save(dataset, path):
        writer = sitk.ImageFileWriter()
        writer.KeepOriginalImageUIDOn()
        writer.SetFileName(str(path))
        writer.SetUseCompression(True)
        writer.SetCompressor(compressor)
        writer.Execute(sitk.GetImageFromArray(dataset.pixel_array))
        packed = pydicom.dcmread(path)
        assert packed.file_meta.TransferSyntaxUID.is_compressed
        dataset["PixelData"] = packed["PixelData"]
        dataset.file_meta.TransferSyntaxUID = packed.file_meta.TransferSyntaxUID
        dataset.save_as(path)

    return save


@pytest.mark.parametrize(
    "save",
    [
        implicit_without_preamble,
        deflated,
        run_length,
        signed_with_slope,
        junk_in_the_unused_bits,
        pytest.param(compressed_by_gdcm("JPEG"), id="jpeg_lossless"),
        pytest.param(compressed_by_gdcm("JPEG2000"), id="jpeg_2000"),
    ],
)
def test_every_encoding_gives_the_same_numbers(folder, save):
    for path in folder.glob("S03*"):
        path.unlink()
    for path in folder.glob("S02*"):
        save(pydicom.dcmread(path), path)
    assert np.array_equal(voxels_of(high_scan(folder)[0]), STORED_HU)


def test_padding_becomes_air(folder):
    def pad(dataset):
        stored = dataset.pixel_array.copy()
        stored[:10, :10] = 63536
        dataset.PixelData = stored.tobytes()
        dataset.add_new("PixelPaddingValue", "US", 63536)

    change(folder, pad)
    assert (high_scan(folder)[0].read(0)[:10, :10] == -1000).all()


def test_enhanced_multi_frame(folder, tmp_path):
    def group(**macros):
        item = pydicom.Dataset()
        for sequence, values in macros.items():
            inner = pydicom.Dataset()
            inner.update(values)
            setattr(item, sequence, [inner])
        return item

    slices = [pydicom.dcmread(path) for path in sorted(folder.glob("S02*"))]
    whole = pydicom.dcmread(folder / "S02I00001.dcm")
    whole.set_pixel_data(np.stack([each.pixel_array for each in slices]), "MONOCHROME2", 16)
    whole.SharedFunctionalGroupsSequence = [
        group(
            PixelMeasuresSequence={"PixelSpacing": whole.PixelSpacing},
            PixelValueTransformationSequence={"RescaleSlope": 1, "RescaleIntercept": -1024},
            CTXRayDetailsSequence={"KVP": 140},
        )
    ]
    whole.PerFrameFunctionalGroupsSequence = [
        group(PlanePositionSequence={"ImagePositionPatient": each.ImagePositionPatient})
        for each in slices
    ]
    del whole.PixelSpacing, whole.RescaleIntercept, whole.KVP, whole.ImagePositionPatient
    whole.save_as(tmp_path / "whole.dcm")
    scan, _ = high_scan(tmp_path / "whole.dcm")
    assert (scan.kv, scan.step_mm) == (140, 2)
    assert np.array_equal(voxels_of(scan), STORED_HU)

import numpy as np
import pydicom
import pytest
import SimpleITK as sitk
import tifffile
from PIL import Image

from rockct import InputError
from rockct.io.dicom_writer import write_series
from rockct.io.stacks import open_stack
from rockct.volume import scan_from_array

VOXELS = np.random.default_rng(0).integers(0, 256, (12, 9, 14), dtype=np.uint8)
BITS = VOXELS > 127


def read(path, **options):
    stack = open_stack(path, **options)
    return stack.read(tuple(slice(0, length) for length in stack.shape)), stack


def pillow_stack(path, voxels, **options):
    first, *rest = map(Image.fromarray, voxels)
    first.save(path, save_all=True, append_images=rest, **options)


def page_by_page(path, voxels):
    for plane in voxels:
        tifffile.imwrite(path, plane, append=True)


@pytest.mark.parametrize(
    ("save", "voxels"),
    [
        (tifffile.imwrite, VOXELS),
        (tifffile.imwrite, VOXELS[:3]),
        (lambda path, voxels: tifffile.imwrite(path, voxels, byteorder=">"), VOXELS.astype("u2")),
        (
            lambda path, voxels: tifffile.imwrite(path, voxels, compression="zlib"),
            VOXELS / np.float32(3),
        ),
        (lambda path, voxels: tifffile.imwrite(path, np.stack([voxels] * 3, axis=-1)), VOXELS),
        (lambda path, voxels: pillow_stack(path, voxels, compression="tiff_lzw"), VOXELS),
        (lambda path, voxels: pillow_stack(path, voxels, compression="group4"), BITS),
        (pillow_stack, BITS),
        (page_by_page, VOXELS),
    ],
)
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_tiff_stacks(tmp_path, save, voxels):
    save(tmp_path / "stack.TIF", voxels)
    found, stack = read(tmp_path / "stack.TIF")
    assert np.array_equal(found, voxels)
    assert stack.spacing_um == ()


def test_imagej_voxel_size(tmp_path):
    metadata = {"spacing": 2.5, "unit": "um", "axes": "ZYX"}
    tifffile.imwrite(
        tmp_path / "a.tif", VOXELS, imagej=True, resolution=(0.4, 0.4), metadata=metadata
    )
    assert read(tmp_path / "a.tif")[1].spacing_um == pytest.approx((2.5,) * 3)


@pytest.mark.parametrize("suffix", ["png", "tif", "bmp"])
def test_slice_2_comes_before_slice_10(tmp_path, suffix):
    for number, plane in enumerate(VOXELS, start=1):
        Image.fromarray(plane).convert("RGB").save(tmp_path / f"Núcleo slice{number}.{suffix}")
    Image.new("L", (5, 5)).save(tmp_path / f"preview.{suffix}")
    (tmp_path / f"._slice1.{suffix}").write_text("macOS")
    found, stack = read(tmp_path)
    assert np.array_equal(found, VOXELS)
    assert stack.warnings == [f"Not used: preview.{suffix} and its like."]
    (tmp_path / f"Núcleo slice5.{suffix}").unlink()
    assert "may be missing" in read(tmp_path)[1].warnings[1]


@pytest.mark.parametrize("name", ["a.nrrd", "a.mhd", "a.mha", "a.nii.gz"])
def test_volume_files(tmp_path, name):
    image = sitk.GetImageFromArray(VOXELS)
    image.SetSpacing((0.004,) * 3)
    sitk.WriteImage(image, tmp_path / name)
    found, stack = read(tmp_path / name)
    assert np.array_equal(found, VOXELS)
    assert stack.spacing_um == pytest.approx((4,) * 3)


def test_nrrd_in_microns(tmp_path):
    header = "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 14 9 12\nspacings: 4 4 4\n"
    header += 'units: "microns" "microns" "microns"\n'
    (tmp_path / "a.nrrd").write_bytes(f"{header}encoding: raw\n\n".encode() + VOXELS.tobytes())
    assert read(tmp_path / "a.nrrd")[1].spacing_um == pytest.approx((4,) * 3)


def test_dicom(tmp_path):
    scan = scan_from_array(VOXELS.astype("i2"), np.diag([0.005] * 3 + [1]), name="micro", kv=90)
    write_series(tmp_path, scan, number=1, patient="plug")
    found, stack = read(tmp_path)
    assert np.array_equal(found, VOXELS)
    assert stack.spacing_um == pytest.approx((5,) * 3)


def placed_series(folder, positions_mm):
    scan = scan_from_array(VOXELS.astype("i2"), np.diag([0.0264] * 3 + [1]), name="micro", kv=90)
    paths = write_series(folder, scan, number=1, patient="plug")
    for path, position_mm in zip(paths, positions_mm, strict=True):
        dataset = pydicom.dcmread(path)
        dataset.ImagePositionPatient = [0, 0, f"{position_mm:.3f}"]
        dataset.save_as(path)
    return folder


def test_rounded_dicom_positions_keep_the_voxels_cubes(tmp_path):
    stack = open_stack(placed_series(tmp_path, 0.0264 * np.arange(12)))
    assert stack.spacing_um == pytest.approx((26.4,) * 3, abs=0.05)


@pytest.mark.parametrize("step_um", [5.4, 13.4])
def test_rounding_to_a_micron_does_not_make_fine_slices_uneven(tmp_path, step_um):
    stack = open_stack(placed_series(tmp_path, step_um / 1000 * np.arange(12)))
    assert stack.spacing_um[0] == pytest.approx(step_um, abs=0.05)


def test_dicom_slices_that_drift_off_their_grid_are_refused(tmp_path):
    positions_mm = np.cumsum([0.1] * 6 + [0.105] * 6)
    with pytest.raises(InputError, match="unevenly spaced"):
        open_stack(placed_series(tmp_path, positions_mm))


def test_a_slices_number_need_not_end_its_name(tmp_path):
    for number, plane in enumerate(VOXELS):
        Image.fromarray(plane).save(tmp_path / f"slice{number}_8bit.png")
    assert not open_stack(tmp_path).warnings
    (tmp_path / "slice5_8bit.png").unlink()
    assert "rise by up to 2" in open_stack(tmp_path).warnings[0]


def test_raw(tmp_path):
    VOXELS.astype("<u2").tofile(tmp_path / "a.raw")
    assert np.array_equal(read(tmp_path / "a.raw", shape=VOXELS.shape)[0], VOXELS)
    with pytest.raises(InputError, match="give --shape"):
        read(tmp_path / "a.raw")
    with pytest.raises(InputError, match="has 3024 bytes"):
        read(tmp_path / "a.raw", shape=(12, 9, 15))


@pytest.mark.parametrize(
    "name", ["a.tif", "pages.tif", "a.npy", "a.nrrd", "a.mha", "a.nii", "a.nii.gz", "a.png"]
)
def test_a_truncated_file_is_refused(tmp_path, name):
    path = tmp_path / name
    savers = {
        "a.tif": tifffile.imwrite,
        "pages.tif": pillow_stack,
        "a.npy": np.save,
        "a.png": lambda path, voxels: Image.fromarray(voxels.reshape(-1, 14)).save(path),
    }
    savers.get(name, lambda path, voxels: sitk.WriteImage(sitk.GetImageFromArray(voxels), path))(
        path, VOXELS
    )
    path.write_bytes(path.read_bytes()[: int(0.4 * path.stat().st_size)])
    with pytest.raises(InputError, match="cut short"):
        read(path)


def test_colour_and_pickles_are_refused(tmp_path):
    Image.fromarray(VOXELS[:3].transpose(1, 2, 0)).save(tmp_path / "a.png")
    with pytest.raises(InputError, match="in colour"):
        read(tmp_path / "a.png")
    np.save(tmp_path / "a.npy", np.array([{}]), allow_pickle=True)
    with pytest.raises(InputError, match="no plain array"):
        read(tmp_path / "a.npy")

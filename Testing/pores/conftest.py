import numpy as np
import pytest

from rockct import SegmentSettings
from rockct.jobs.pores.pore_space import load_pore_space
from rockct.progress import no_progress


@pytest.fixture
def load(tmp_path):
    """Save voxels as an image, and find its pore space with these settings."""

    def load(voxels, **settings):
        np.save(tmp_path / "image.npy", voxels)
        chosen = SegmentSettings(image=tmp_path / "image.npy", voxel_um=1, **settings)
        return load_pore_space(chosen, no_progress, needs_voxel_size=True)

    return load

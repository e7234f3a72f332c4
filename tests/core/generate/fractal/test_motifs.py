import numpy as np
import pytest
import shapely
from PIL import Image

from citywright.core.city.assets import shipped
from citywright.core.city.city import City
from citywright.core.city.settings import Settings
from citywright.core.errors import CitywrightError
from citywright.core.generate.fractal.breed_city import breed_city
from citywright.core.generate.fractal.motifs import substituted
from citywright.core.geometry.raster import Grid, rasterise
from citywright.core.progress import silent


def motif_city(motif):
    settings = Settings().updated({"fractal.operation": "motif", "fractal.motif": motif})
    return breed_city(City(), settings, silent, {}.__getitem__)


def test_a_ring_of_pixels_gives_sierpinskis_carpet():
    ring = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]])
    carpet = substituted(ring * 9.0, 270, 3, np.random.default_rng(0))
    drawn = rasterise(carpet.outlines, Grid.centred((27, 27), 10), carpet.heights).values
    assert np.array_equal(drawn, 9 * np.kron(ring, np.kron(ring, ring)))


@pytest.mark.parametrize("name", shipped("motifs"))
def test_a_shipped_motif_gives_town_blocks_with_streets_between(name):
    outlines = motif_city(name).buildings.outlines
    blocks = shapely.get_parts(shapely.union_all(outlines))
    assert shapely.area(outlines).sum() == pytest.approx(shapely.area(blocks).sum())
    assert len(outlines) > 5 * len(blocks) > 250
    assert (
        shapely.distance(*np.meshgrid(blocks, blocks))[~np.eye(len(blocks), dtype=bool)].min() > 7
    )


@pytest.mark.parametrize(
    ("pixels", "cause"),
    [
        (np.full((8, 8), 255), "all ground"),
        (np.zeros((8, 600)), "over 512 pixels"),
        (np.random.default_rng(0).integers(0, 200, (64, 64)), "over 1,024 blocks"),
    ],
)
def test_a_picture_that_is_no_motif_is_refused(tmp_path, pixels, cause):
    Image.fromarray(pixels.astype(np.uint8)).save(tmp_path / "motif.png")
    with pytest.raises(CitywrightError, match=f"fractal.motif: .*{cause}"):
        motif_city(tmp_path / "motif.png")

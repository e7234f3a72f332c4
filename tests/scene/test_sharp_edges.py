import numpy as np

from citywright.core.geometry.mesh import Mesh
from citywright.scene.meshes import new_mesh


def test_an_edge_that_three_faces_of_a_building_share_is_sharp(scene):
    fins = np.array(
        [[(0, 0, 0), (0, 0, 1), (x, y, 0)] for x, y in ((1, 0), (-1, 0), (0, 1))], float
    )
    mesh = new_mesh("Fins", Mesh.from_faces(fins, fins[..., :2], 0, owners=0), {})
    assert len(mesh.edges) == 7
    assert all(edge.use_edge_sharp for edge in mesh.edges)

// What a walker stands on and runs into. A tile's triangles are sorted into squares when first needed.

import { Ray, Vector3 } from './lib/three.module.js';

const CELL = 8;
const PASSED_THROUGH = /^(Props|Markings)_/;
const grids = new WeakMap();
const ray = new Ray(), hit = new Vector3();
const corners = [new Vector3(), new Vector3(), new Vector3()];

// The nearest hit of a ray that is upright or short, as { distance, layer }, or null.
export function firstHit(tiles, origin, direction, reach) {
  ray.set(origin, direction);
  const end = ray.at(reach, new Vector3());
  const cells = cellsOf(Math.min(origin.x, end.x), Math.min(origin.z, end.z), Math.max(origin.x, end.x), Math.max(origin.z, end.z));
  let nearest = null;
  for (const { model, box } of tiles.tiles) {
    const isAbove = origin.x > box.min.x - 1 && origin.x < box.max.x + 1 && origin.z > box.min.z - 1 && origin.z < box.max.z + 1;
    if (!model || !isAbove) continue;
    if (!grids.has(model)) grids.set(model, gridOf(model));
    for (const listed of cells.map(cell => grids.get(model).get(cell) ?? [])) {
      for (let at = 0; at < listed.length; at += 2) {
        readCorners(listed[at], listed[at + 1]);
        const distance = ray.intersectTriangle(...corners, false, hit) ? hit.distanceTo(origin) : Infinity;
        if (distance < (nearest?.distance ?? reach)) nearest = { distance, layer: layerOf(listed[at]) };
      }
    }
  }
  return nearest;
}

function gridOf(model) {
  const grid = new Map();
  model.traverse(mesh => {
    if (!mesh.isMesh || mesh.isInstancedMesh || PASSED_THROUGH.test(`${layerOf(mesh)}_`)) return;
    for (let first = 0; first < mesh.geometry.index.count; first += 3) {
      const [a, b, c] = readCorners(mesh, first);
      const low = axis => Math.min(a[axis], b[axis], c[axis]), high = axis => Math.max(a[axis], b[axis], c[axis]);
      for (const cell of cellsOf(low('x'), low('z'), high('x'), high('z'))) {
        (grid.get(cell) ?? grid.set(cell, []).get(cell)).push(mesh, first);
      }
    }
  });
  return grid;
}

function cellsOf(west, north, east, south) {
  const cells = [];
  for (let column = Math.floor(west / CELL); column <= east / CELL; column++) {
    for (let row = Math.floor(north / CELL); row <= south / CELL; row++) cells.push(column * 65536 + row);
  }
  return cells;
}

function readCorners({ geometry, matrixWorld }, first) {
  corners.forEach((corner, step) =>
    corner.fromBufferAttribute(geometry.attributes.position, geometry.index.getX(first + step)).applyMatrix4(matrixWorld));
  return corners;
}

function layerOf(mesh) {
  return mesh.name.split('_')[0];
}

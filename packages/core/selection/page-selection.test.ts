import { PerspectiveCamera, Vector3 } from 'three';
import { expect, test } from 'vitest';
import { createSystem, loggingSource } from '../../../entry/system.fixture.ts';
import * as cube from '../../cube/index.ts';

async function select(eye, target, options) {
  const { system } = createSystem({ width: 800, height: 600, ...options });
  system.setSource(
    'a',
    loggingSource({ pageSize: 2, channels: 1, sampleType: 'uint8', depth: 24 }, () => 0),
  );
  await system.load({ scenes: [{ layers: [{ scm: 'a' }] }] });
  const camera = new PerspectiveCamera(60, 4 / 3, 1e-9, 100);
  camera.position.copy(eye);
  camera.up.copy(eye);
  camera.lookAt(target);
  camera.updateMatrixWorld();
  const { patches, count } = system.engine.plan(camera.projectionMatrix, camera.matrixWorldInverse, 0).sides[0].fore;
  const indices = patches
    .slice(0, count)
    .map(({ face, level, row, column }) => cube.pageIndex(face, level, row, column));
  return { indices, camera };
}

const nearCorner = [new Vector3(1, 0.999, 0.998).setLength(1.0001), new Vector3(1, 1.001, 1).normalize()];

test.each([256, 2000])(
  'with limit %i, neighbours differ by at most one level, across cube edges too',
  async (limit) => {
    const { indices } = await select(...nearCorner, { limit });
    const chosen = new Set(indices);
    let coarser = 0;
    for (const index of indices) {
      for (const side of [cube.pageNorth, cube.pageSouth, cube.pageWest, cube.pageEast]) {
        let other = side(index);
        while (other !== undefined && !chosen.has(other)) other = cube.pageParent(other);
        const difference = other === undefined ? 0 : cube.pageLevel(index) - cube.pageLevel(other);
        expect(difference).toBeLessThanOrEqual(1);
        coarser += difference;
      }
    }
    expect(coarser).toBeGreaterThan(10);
    expect(new Set(indices.map(cube.pageFace)).size).toBe(3);
  },
);

test('no chosen page is larger than the limit in the middle of the screen, and none is on the far side', async () => {
  const eye = cube.fromLatLon(20, 30, 1.05);
  const { indices, camera } = await select(eye, cube.fromLatLon(20.01, 30), { limit: 100 });
  const sizes = indices.flatMap((index) => {
    const corners = cube.pageCorners(index);
    expect(corners[0].angleTo(eye)).toBeLessThan(0.1);
    const [a, b] = corners.map((corner) => corner.project(camera));
    return Math.hypot(a.x, a.y) < 0.5 ? [Math.hypot(400 * (a.x - b.x), 300 * (a.y - b.y))] : [];
  });
  expect(Math.max(...sizes)).toSatisfy((size) => size > 40 && size <= 100);
});

test('a limit that would need too many patches is raised', async () => {
  const { indices } = await select(...nearCorner, { limit: 1 });
  expect(indices.length).toSatisfy((count) => count > 500 && count <= 2048);
});

import fc from 'fast-check';
import { Line3, Vector3 } from 'three';
import { expect, test } from 'vitest';
import { Patch } from '../../core/selection/patch.ts';
import { fromLatLon, locate } from '../../cube/index.ts';
import { Circle, Polyline } from './curves.ts';
import { cutTile, isNear, TILE_CELLS } from './line-tile.ts';

const PIXELS = 256;
const between = (min, max) => fc.integer({ min: min * 1e4, max: max * 1e4 }).map((value) => value / 1e4);
const position = fc.tuple(between(-90, 90), between(-180, 180));
const curves = fc.oneof(
  fc.array(position, { minLength: 2, maxLength: 9 }).map((vertices) => new Polyline(vertices.flat())),
  fc.tuple(position, between(0.01, 3)).map(([centre, angle]) => new Circle(fromLatLon(...centre), angle)),
);

test('every point of a curve is within a third of a pixel of a segment in its cell, at any level', () => {
  const check = (curve, share, level) => {
    fc.pre(curve.reach > 0.01);
    const stroke = { curve, opacity: 1, width: 1, size: Infinity };
    const { face, x, y } = locate(curve.pointAt(share * curve.end, new Vector3()));
    const cellOf = (at, count) => Math.min(count - 1, Math.floor(at * count));
    let patch;
    for (let at = 0; at <= level; at++) {
      patch = new Patch(patch, face, at, cellOf(y, 2 ** at), cellOf(x, 2 ** at));
      expect(isNear(stroke, patch)).toBe(true);
    }
    const point = new Vector3(x * 2 ** level - patch.column, y * 2 ** level - patch.row, 0);
    const texels = cutTile(patch, [stroke], PIXELS, { color: [1, 1, 1, 1], pixelRatio: 1, viewRatio: 1 });
    const cell = 4 * (TILE_CELLS * cellOf(point.y, TILE_CELLS) + cellOf(point.x, TILE_CELLS));
    let nearest = Infinity;
    for (let at = 4 * texels[cell]; at < 4 * texels[cell + 1]; at += 8) {
      const ends = [at, at + 2].map((end) => new Vector3(texels[end], texels[end + 1], 0));
      const closest = ends[0].equals(ends[1])
        ? ends[0]
        : new Line3(...ends).closestPointToPoint(point, true, new Vector3());
      nearest = Math.min(nearest, closest.distanceTo(point));
    }
    expect(nearest * PIXELS).toBeLessThan(1 / 3);
  };
  fc.assert(fc.property(curves, between(0, 1), fc.integer({ min: 0, max: 24 }), check), { numRuns: 500, seed: 1 });
});

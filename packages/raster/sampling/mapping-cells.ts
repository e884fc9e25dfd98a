// Projecting every sample is slow, so a region is cut into cells over which the mapping is as good as bilinear.
import { faceTangent, faceToWorld } from '../../cube/index.ts';
import { faceBall, touches } from '../geo/footprint.ts';
import type { PixelMapping } from '../geo/pixel-mapping.ts';
import type { Point } from '../geo/projection.ts';
import type { Layer, Region } from './layer.ts';

/** The most that interpolation may move a sample, in source pixels, or in samples where those are larger. */
const TOLERANCE = 0.04;
/** Cells shrink until they span no more pixels than this, which bounds the memory that they need. */
const MAX_CELL_PIXELS = 512;
/** A cell this small whose nine probes are all off the map is taken to be off it. */
const BLIND_CELL = 4;

/** Samples `left <= x < right`, `top <= y < bottom` of a region. */
export interface Cell {
  left: number;
  top: number;
  right: number;
  bottom: number;
  /** The pixel coordinates of its outer corners: x and y of the top left, top right, bottom left, bottom right. */
  corners: number[];
  /** Source columns and rows that one sample spans. */
  spanX: number;
  spanY: number;
}

const direction = { x: 0, y: 0, z: 0 };
const length = (x: number, y: number) => Math.sqrt(x * x + y * y);

class CellFinder {
  readonly cells: Cell[] = [];

  constructor(
    private readonly layer: Layer,
    private readonly mapping: PixelMapping,
    private readonly region: Region,
  ) {}

  project(x: number, y: number): Point {
    const { face, side, left, top, toDirection } = this.region;
    const point = { x: 0, y: 0 };
    if (toDirection) toDirection((left + x) / side, (top + y) / side, direction);
    else faceToWorld(face, faceTangent((left + x) / side), -faceTangent((top + y) / side), 1, direction);
    this.mapping.toPixel(direction, point);
    return point;
  }

  /** `a` to `d` are the corners, in the order of `Cell.corners`. */
  divide(left: number, top: number, right: number, bottom: number, a: Point, b: Point, c: Point, d: Point): void {
    const [width, height] = [right - left, bottom - top];

    if (width * height === 1) this.addSample(left, top);
    if (width * height <= 1) return;
    const [x, y] = [left + (width >> 1), top + (height >> 1)];
    const xs = [left, x, right];
    const ys = [top, y, bottom];
    const at = (column: number, row: number) => this.project(column, row);
    const probes = [a, at(x, top), b, at(left, y), at(x, y), at(right, y), c, at(x, bottom), d];
    const us = probes.map((probe) => this.unwrap(probe.x, probes[4].x));
    const vs = probes.map((probe) => probe.y);

    const spanX = length((us[5] - us[3]) / width, (us[7] - us[1]) / height);
    const spanY = length((vs[5] - vs[3]) / width, (vs[7] - vs[1]) / height);
    const along = [0, (x - left) / width, 1];
    const down = [0, (y - top) / height, 1];
    let errorX = 0;
    let errorY = 0;
    for (let i = 1; i < 8; i++) {
      const [s, t] = [along[i % 3], down[(i / 3) | 0]];
      errorX = Math.max(
        errorX,
        Math.abs(us[i] - (1 - t) * (us[0] + s * (us[2] - us[0])) - t * (us[6] + s * (us[8] - us[6]))),
      );
      errorY = Math.max(
        errorY,
        Math.abs(vs[i] - (1 - t) * (vs[0] + s * (vs[2] - vs[0])) - t * (vs[6] + s * (vs[8] - vs[6]))),
      );
    }
    // The quarters, whose corners are now known, have a quarter of the whole cell's error.
    const error = Math.max(errorX / Math.max(1, spanX), errorY / Math.max(1, spanY)) / 4;
    // A symmetric bend can hide from nine probes, but not in a cell this small.
    const small = 8 * Math.max(width, height) <= this.region.side;
    const exact = error <= TOLERANCE && small && width > 1 && height > 1;
    if (error <= 1 && small && this.misses(us, vs, 1 + spanX + 2 * errorX, 1 + spanY + 2 * errorY)) return;
    if (Number.isNaN(error)) {
      if (Math.max(width, height) <= BLIND_CELL && probes.every((probe) => Number.isNaN(probe.x))) return;
      if (width > BLIND_CELL && !this.mayTouch(left, top, right, bottom)) return;
    }
    const fits = Math.max(spanX, spanY) * Math.max(width, height) <= 2 * MAX_CELL_PIXELS;
    for (const i of [0, 1, 3, 4]) {
      const [x0, y0, x1, y1] = [xs[i % 3], ys[(i / 3) | 0], xs[(i % 3) + 1], ys[((i / 3) | 0) + 1]];
      if (!exact || !fits) this.divide(x0, y0, x1, y1, probes[i], probes[i + 1], probes[i + 3], probes[i + 4]);
      else {
        const corners = [us[i], vs[i], us[i + 1], vs[i + 1], us[i + 3], vs[i + 3], us[i + 4], vs[i + 4]];
        this.cells.push({ left: x0, top: y0, right: x1, bottom: y1, corners, spanX, spanY });
      }
    }
  }

  /** Projects one sample by itself, as next to a pole or to the edge of the map. */
  private addSample(left: number, top: number): void {
    const { x, y } = this.project(left + 0.5, top + 0.5);
    // The lesser of two one-sided differences ignores a jump or a gap on the other side.
    const slope = (dx: number, dy: number) => {
      const sides = [-1, 1].map((sign) => this.project(left + 0.5 + sign * dx, top + 0.5 + sign * dy));
      const least = (steps: number[]) =>
        2 * Math.min(...steps.map((step) => (Number.isNaN(step) ? Infinity : Math.abs(step))));
      return [least(sides.map((side) => this.unwrap(side.x, x) - x)), least(sides.map((side) => side.y - y))];
    };
    if (!Number.isFinite(x + y)) return;
    const [across, down] = [slope(0.5, 0), slope(0, 0.5)];
    const { width, height } = this.layer.location;
    const [spanX, spanY] = [0, 1].map((i) => length(across[i], down[i])).map((span) => (span < Infinity ? span : 1));
    // The box never needs to be larger than the raster, and must not reach it from far away, as from Mercator's poles.
    const cell = { spanX: Math.min(spanX, width), spanY: Math.min(spanY, height) };
    if (this.misses([x], [y], 1 + cell.spanX / 2, 1 + cell.spanY / 2)) return;
    this.cells.push({ left, top, right: left + 1, bottom: top + 1, corners: [x, y, x, y, x, y, x, y], ...cell });
  }

  private unwrap(column: number, near: number): number {
    const { period } = this.mapping;
    return period && this.mapping.wraps ? column - period * Math.round((column - near) / period) : column;
  }

  private misses(us: number[], vs: number[], marginX: number, marginY: number): boolean {
    const { width, height } = this.layer.location;
    if (Math.max(...vs) < -marginY || Math.min(...vs) > height + marginY) return true;
    return !this.mapping.wraps && (Math.max(...us) < -marginX || Math.min(...us) > width + marginX);
  }

  private mayTouch(left: number, top: number, right: number, bottom: number): boolean {
    const { region } = this;
    const part = {
      ...region,
      left: region.left + left,
      top: region.top + top,
      width: right - left,
      height: bottom - top,
    };
    return !!region.toDirection || layersIn([this.layer], part).length > 0;
  }
}

/** The layers that may have data in a region. */
export function layersIn(layers: Layer[], { face, side, left, top, width, height }: Region): Layer[] {
  const ball = faceBall(face, left / side, top / side, (left + width) / side, (top + height) / side);
  return layers.filter(({ footprints }) => footprints.every((footprint) => touches(footprint, ball)));
}

/** Cells that leave out only samples which the raster does not reach. Neighbours in the list lie near each other. */
export function findCells(layer: Layer, mapping: PixelMapping, region: Region): Cell[] {
  const { width, height } = region;
  const finder = new CellFinder(layer, mapping, region);
  const [a, b, c, d] = [0, 1, 2, 3].map((corner) => finder.project((corner & 1) * width, (corner >> 1) * height));
  finder.divide(0, 0, width, height, a, b, c, d);
  return finder.cells;
}

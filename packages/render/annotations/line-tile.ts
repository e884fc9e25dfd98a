// The strokes that cross one patch, as straight segments sorted into a grid of cells.
import { Vector3 } from 'three';
import type { Rgba } from '../../core/scenes/scene.ts';
import type { Patch } from '../../core/selection/patch.ts';
import { QUARTER_TURN, worldToFace } from '../../cube/index.ts';
import type { Stroke } from './scene-marks.ts';

export const TILE_CELLS = 16;
/** The CSS pixels across which a circle, or a mesh of the graticule, fades in. */
export const STROKE_FADE = [18, 36];
/** What one pixel may have to look through. A cell with this many is filled with ink anyway. */
const MOST_IN_CELL = 256;
const TOLERANCE_PIXELS = 0.2;
const MOST_DEPTH = 80;

const points = Array.from({ length: MOST_DEPTH + 3 }, () => new Vector3());
const scratch = new Vector3();
const cells: number[][] = Array.from({ length: TILE_CELLS ** 2 }, () => []);
let output = new Float32Array(0);

export interface TileStyle {
  color: Rgba;
  /** Pixels for each CSS pixel: of the target, and of the screen that patches are measured on. */
  pixelRatio: number;
  viewRatio: number;
}

/** Three bytes in one float, which holds 24 bits exactly. */
export const packColor = ([r, g, b]: Rgba): number =>
  65536 * Math.round(255 * r) + 256 * Math.round(255 * g) + Math.round(255 * b);

export const UNPACK_COLOR_GLSL = /* glsl */ `
vec3 unpackColor(float bytes) { return vec3((ivec3(bytes) >> ivec3(16, 8, 0)) & 255) / 255.0; }`;

/** Whether a stroke may come near a patch. What fails this for a patch fails it for the patch's children. */
export function isNear({ curve }: Stroke, { centre, reach }: Patch): boolean {
  return curve.centre.distanceToSquared(centre) < (curve.reach + 1.5 * reach) ** 2;
}

/** Cuts one patch's strokes. Coordinates run from 0 to 1 across the patch, so they are as precise at any level. */
class TileCutter {
  /** Eight numbers each: the two ends, then colour, opacity, half width in pixels, and size. */
  readonly segments: number[] = [];
  private readonly tolerance: number;
  private stroke!: Stroke;
  /** How far outside a cell a segment can still colour it. */
  private margin = 0;

  constructor(
    private readonly patch: Patch,
    private readonly pixels: number,
    private readonly style: TileStyle,
  ) {
    this.tolerance = (TOLERANCE_PIXELS * patch.angle) / pixels;
  }

  add(stroke: Stroke): void {
    const { curve, size, width } = stroke;
    const { viewRatio } = this.style;
    // A patch is a little narrower on the sphere than its angle says.
    if ((1.5 * size * this.pixels) / this.patch.angle < STROKE_FADE[0] * viewRatio) return;
    if (curve.reach < this.tolerance) return;
    this.stroke = stroke;
    // Ground that is seen at a slant takes more of the patch to make a pixel.
    this.margin = Math.min(0.25, (3 * (width * viewRatio + 1)) / this.pixels);
    this.follow(0, curve.end, curve.pointAt(0, points[0]), curve.pointAt(curve.end, points[1]), 2);
  }

  private follow(from: number, to: number, start: Vector3, end: Vector3, depth: number): void {
    const { curve } = this.stroke;
    const { centre, reach } = this.patch;
    const deviation = curve.deviation(from, to);
    const halfChord = start.distanceTo(end) / 2;
    if (scratch.lerpVectors(start, end, 0.5).distanceTo(centre) > halfChord + deviation + reach * (1 + 2 * this.margin))
      return;
    // The face's own coordinates bend even a great circle, by about as much as the sphere does.
    if (deviation + halfChord ** 2 / 2 <= this.tolerance || depth > MOST_DEPTH) {
      this.addSegment(start, end);
      return;
    }
    const middle = curve.middle(from, to);
    const point = curve.pointAt(middle, points[depth]);
    this.follow(from, middle, start, point, depth + 1);
    this.follow(middle, to, point, end, depth + 1);
  }

  private toPatch(point: Vector3): [number, number] | undefined {
    const { face, level, row, column } = this.patch;
    const { x, y, z } = worldToFace(face, point, scratch);
    if (z < 0.1) return undefined;
    const side = 2 ** level;
    return [
      (0.5 + Math.atan(x / z) / QUARTER_TURN) * side - column,
      (0.5 - Math.atan(y / z) / QUARTER_TURN) * side - row,
    ];
  }

  private addSegment(start: Vector3, end: Vector3): void {
    const { margin, segments, stroke, style } = this;
    const [a, b] = [this.toPatch(start), this.toPatch(end)];
    if (!a || !b) return;
    const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
    const [fromX, toX] = sharesWithin(a[0], dx, -margin, 1 + margin);
    const [fromY, toY] = sharesWithin(a[1], dy, -margin, 1 + margin);
    const [from, to] = [Math.max(fromX, fromY), Math.min(toX, toY)];
    if (from > to) return;
    const cellOf = (at: number) => Math.max(0, Math.min(TILE_CELLS - 1, Math.floor(at * TILE_CELLS)));
    const [top, bottom] = [a[1] + Math.min(from * dy, to * dy), a[1] + Math.max(from * dy, to * dy)];
    for (let row = cellOf(top - margin); row <= cellOf(bottom + margin); row++) {
      const [enter, leave] = sharesWithin(a[1], dy, row / TILE_CELLS - margin, (row + 1) / TILE_CELLS + margin);
      const [left, right] = [a[0] + Math.min(enter * dx, leave * dx), a[0] + Math.max(enter * dx, leave * dx)];
      for (let column = cellOf(left - margin); column <= cellOf(right + margin); column++) {
        const cell = cells[row * TILE_CELLS + column];
        if (cell.length < MOST_IN_CELL) cell.push(segments.length);
      }
    }
    const color = stroke.color ?? style.color;
    segments.push(a[0] + from * dx, a[1] + from * dy, a[0] + to * dx, a[1] + to * dy);
    segments.push(
      packColor(color),
      color[3] * stroke.opacity,
      (stroke.width * style.pixelRatio) / 2,
      Math.min(1e9, stroke.size),
    );
  }
}

/** The part of 0..1 for which `start + share * change` lies between two bounds. Empty if the first exceeds the second. */
function sharesWithin(start: number, change: number, low: number, high: number): [number, number] {
  if (!change) return start >= low && start <= high ? [0, 1] : [1, 0];
  const [a, b] = [(low - start) / change, (high - start) / change];
  return [Math.max(0, Math.min(a, b)), Math.min(1, Math.max(a, b))];
}

/**
 * Texels for a patch that is at most `pixels` across: for each cell where its segments start and end, then two texels
 * a segment. Empty if no stroke crosses the patch. The next call overwrites them.
 */
export function cutTile(patch: Patch, strokes: Stroke[], pixels: number, style: TileStyle): Float32Array {
  for (const cell of cells) cell.length = 0;
  const cutter = new TileCutter(patch, pixels, style);
  for (const stroke of strokes) cutter.add(stroke);
  const { segments } = cutter;
  if (!segments.length) return output.subarray(0, 0);
  const length = cells.reduce((sum, cell) => sum + 4 + 8 * cell.length, 0);
  if (output.length < length) output = new Float32Array(2 * length);
  const texels = output;
  let at = 4 * cells.length;
  for (let i = 0; i < cells.length; i++) {
    const cell = cells[i];
    texels[4 * i] = at / 4;
    for (let n = 0; n < cell.length; n++) for (let k = 0; k < 8; k++) texels[at++] = segments[cell[n] + k];
    texels[4 * i + 1] = at / 4;
  }
  return texels.subarray(0, length);
}

import type { PixelMapping } from '../geo/pixel-mapping.ts';
import type { Block, Grid, PixelArray } from '../raster.ts';
import type { BlockCache } from './block-cache.ts';
import { channelCount, type Selection } from './layer.ts';

export interface Rectangle {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** A rectangle of pixels that may reach beyond its raster. It is valid only until the next window is filled. */
export interface PixelWindow extends Rectangle {
  channels: number;
  values: PixelArray;
  /** Absent if all is opaque. */
  alpha?: Uint8Array;
}

let buffer = new ArrayBuffer(0);
let alphas = new Uint8Array(0);

/**
 * The pieces of rows that make up a window, each as four numbers: its block, where in the block it starts, where in
 * the window, and its length. Columns wrap round a world map, and rows continue over its poles.
 */
function findRuns(grid: Grid, mapping: PixelMapping, { left, top, width, height }: Rectangle): number[] {
  const { blockWidth, blockHeight } = grid;
  const turn = ((mapping.period ?? 0) * grid.width) / mapping.location.width;
  const period = mapping.wraps ? Math.min(grid.width, Math.round(turn)) : 0;
  const across = Math.ceil(grid.width / blockWidth);
  const runs: number[] = [];
  for (let y = 0; y < height; y++) {
    let row = top + y;
    let shift = left;
    if (row < 0 || row >= grid.height) {
      const pole = row < 0 ? mapping.topPole : mapping.bottomPole;
      if (pole === undefined) continue;
      const mirrored = Math.round((2 * pole * grid.height) / mapping.location.height - row - 1);
      row = Math.max(0, Math.min(grid.height - 1, mirrored));
      shift += period >> 1;
    }
    const blockRow = Math.floor(row / blockHeight);
    for (let x = period ? 0 : Math.max(0, -shift); x < width; ) {
      let column = shift + x;
      if (column >= grid.width && !period) break;
      if (column < 0 || column >= grid.width) column = ((column % period) + period) % period;
      const blockColumn = Math.floor(column / blockWidth);
      const length = Math.min(width - x, grid.width - column, (blockColumn + 1) * blockWidth - column);
      const start = (row % blockHeight) * blockWidth + (column % blockWidth);
      runs.push(blockRow * across + blockColumn, start, y * width + x, length);
      x += length;
    }
  }
  return runs;
}

function wantedBlocks(runs: number[]): { keys: number[]; covered: number } {
  const keys = new Set<number>();
  let covered = 0;
  for (let at = 0; at < runs.length; at += 4) {
    keys.add(runs[at]);
    covered += runs[at + 3];
  }
  return { keys: [...keys], covered };
}

/** Fetches the blocks under a rectangle, and returns a function that copies them into a window. */
export async function fetchWindow(
  cache: BlockCache,
  selection: Selection,
  level: number,
  mapping: PixelMapping,
  rectangle: Rectangle,
): Promise<{ opaque: boolean; fill(): PixelWindow }> {
  const { grid } = selection.raster.levels[level];
  const { left, top, width, height } = rectangle;
  const channels = channelCount(selection);
  const across = Math.ceil(grid.width / grid.blockWidth);
  const runs = findRuns(grid, mapping, rectangle);
  const { keys, covered } = wantedBlocks(runs);
  const loaded = await Promise.all(
    keys.map((key) => cache.get(selection, level, key % across, Math.floor(key / across))),
  );
  const blocks = new Map(keys.map((key, i) => [key, loaded[i]]));
  const pixels = width * height;

  const isOpaque = (at: number) => {
    const alpha = blocks.get(runs[at])?.alpha;
    if (alpha) for (let i = runs[at + 1], end = i + runs[at + 3]; i < end; i++) if (alpha[i] < 255) return false;
    return true;
  };
  let opaque = covered === pixels;
  if (loaded.some(({ alpha }) => alpha)) for (let at = 0; opaque && at < runs.length; at += 4) opaque = isOpaque(at);

  const fill = (): PixelWindow => {
    // The blocks' own type, so that rows are copied and not converted.
    const type = (loaded[0]?.samples.constructor ?? Uint8Array) as Uint8ArrayConstructor;
    const bytes = pixels * channels * type.BYTES_PER_ELEMENT;
    if (buffer.byteLength < bytes) buffer = new ArrayBuffer(2 * bytes);
    const values = new type(buffer, 0, pixels * channels);
    if (!opaque && alphas.length < pixels) alphas = new Uint8Array(pixels);
    if (!opaque) alphas.fill(0, 0, pixels);
    for (let at = 0; at < runs.length; at += 4) {
      const { samples, alpha } = blocks.get(runs[at]) as Block;
      const from = runs[at + 1];
      const to = runs[at + 2];
      const length = runs[at + 3];
      values.set(samples.subarray(from * channels, (from + length) * channels), to * channels);
      if (opaque) continue;
      if (alpha) alphas.set(alpha.subarray(from, from + length), to);
      else alphas.fill(255, to, to + length);
    }
    return { left, top, width, height, channels, values, alpha: opaque ? undefined : alphas };
  };
  return { opaque, fill };
}

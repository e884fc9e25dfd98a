import type { PixelMapping } from '../geo/pixel-mapping.ts';
import type { Block } from '../raster.ts';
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
  values: Float32Array;
  /** Absent if all is opaque. */
  alpha?: Uint8Array;
}

let values = new Float32Array(0);
let alphas = new Uint8Array(0);

/**
 * Fetches the blocks under a rectangle, and returns a function that copies them into a window.
 * Columns wrap round a world map, and rows continue over its poles onto the opposite meridian.
 */
export async function fetchWindow(
  cache: BlockCache,
  selection: Selection,
  level: number,
  mapping: PixelMapping,
  { left, top, width, height }: Rectangle,
): Promise<{ opaque: boolean; fill(): PixelWindow }> {
  const { grid } = selection.raster.levels[level];
  const { blockWidth, blockHeight } = grid;
  const channels = channelCount(selection);
  const rowScale = grid.height / mapping.location.height;
  const turn = ((mapping.period ?? 0) * grid.width) / mapping.location.width;
  const period = mapping.wraps ? Math.min(grid.width, Math.round(turn)) : 0;
  const across = Math.ceil(grid.width / blockWidth);

  // Each run is four numbers: its block, where in the block it starts, where in the window, and its length.
  const runs: number[] = [];
  const wanted = new Map<number, Promise<Block>>();
  let covered = 0;
  for (let y = 0; y < height; y++) {
    let row = top + y;
    let shift = left;
    if (row < 0 || row >= grid.height) {
      const pole = row < 0 ? mapping.topPole : mapping.bottomPole;
      if (pole === undefined) continue;
      row = Math.max(0, Math.min(grid.height - 1, Math.round(2 * pole * rowScale - row - 1)));
      shift += period >> 1;
    }
    const blockRow = Math.floor(row / blockHeight);
    for (let x = period ? 0 : Math.max(0, -shift); x < width; ) {
      let column = shift + x;
      if (column >= grid.width && !period) break;
      if (column < 0 || column >= grid.width) column = ((column % period) + period) % period;
      const blockColumn = Math.floor(column / blockWidth);
      const length = Math.min(width - x, grid.width - column, (blockColumn + 1) * blockWidth - column);
      const key = blockRow * across + blockColumn;
      if (!wanted.has(key)) wanted.set(key, cache.get(selection, level, blockColumn, blockRow));
      runs.push(key, (row % blockHeight) * blockWidth + (column % blockWidth), y * width + x, length);
      covered += length;
      x += length;
    }
  }
  const loaded = await Promise.all(wanted.values());
  const blocks = new Map([...wanted.keys()].map((key, i) => [key, loaded[i]]));
  const pixels = width * height;

  const isOpaque = (at: number) => {
    const alpha = blocks.get(runs[at])?.alpha;
    if (alpha) for (let i = runs[at + 1], end = i + runs[at + 3]; i < end; i++) if (alpha[i] < 255) return false;
    return true;
  };
  let opaque = covered === pixels;
  for (let at = 0; opaque && at < runs.length; at += 4) opaque = isOpaque(at);

  const fill = (): PixelWindow => {
    if (values.length < pixels * channels) values = new Float32Array(pixels * channels);
    if (!opaque && alphas.length < pixels) alphas = new Uint8Array(pixels);
    if (!opaque) alphas.fill(0, 0, pixels);
    for (let at = 0; at < runs.length; at += 4) {
      const { samples, alpha } = blocks.get(runs[at]) as Block;
      const [from, to, length] = [runs[at + 1], runs[at + 2], runs[at + 3]];
      values.set(samples.subarray(from * channels, (from + length) * channels), to * channels);
      if (opaque) continue;
      if (alpha) alphas.set(alpha.subarray(from, from + length), to);
      else alphas.fill(255, to, to + length);
    }
    return { left, top, width, height, channels, values, alpha: opaque ? undefined : alphas };
  };
  return { opaque, fill };
}

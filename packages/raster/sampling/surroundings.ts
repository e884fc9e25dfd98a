import type { Region } from './layer.ts';

/**
 * A region and `margin` samples around it, on a face of `side` samples. What depends on a neighbourhood is worked out
 * there, at one level whatever the region's, so that every level agrees.
 */
export function surroundingsOf(region: Region, side: number, margin: number): Region {
  const scale = side / region.side;
  const [left, top] = [region.left, region.top].map((start) => Math.floor(start * scale) - 1 - margin);
  const [width, height] = [region.width, region.height].map((size) => Math.ceil(size * scale) + 3 + 2 * margin);
  return { face: region.face, side, left, top, width, height };
}

/** Interpolates values on the surroundings of a region at the region's own samples. */
export function backToRegion(values: Float32Array, around: Region, region: Region): Float32Array {
  const scale = around.side / region.side;
  const { width } = around;
  const result = new Float32Array(region.width * region.height);
  for (let y = 0; y < region.height; y++) {
    const v = (region.top + y + 0.5) * scale - 0.5 - around.top;
    for (let x = 0; x < region.width; x++) {
      const u = (region.left + x + 0.5) * scale - 0.5 - around.left;
      const at = (v | 0) * width + (u | 0);
      const upper = values[at] + (u - (u | 0)) * (values[at + 1] - values[at]);
      const lower = values[at + width] + (u - (u | 0)) * (values[at + width + 1] - values[at + width]);
      result[y * region.width + x] = upper + (v - (v | 0)) * (lower - upper);
    }
  }
  return result;
}

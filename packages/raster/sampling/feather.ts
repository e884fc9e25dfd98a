import type { Region } from './layer.ts';

/** Gives a region's coverage: `true` if it is all covered, and undefined if none is. */
export type CoverageReader = (region: Region) => Promise<Float32Array | true | undefined>;

function summedAreas(coverage: Float32Array, width: number, height: number): Float64Array {
  const sums = new Float64Array((width + 1) * (height + 1));
  for (let y = 0; y < height; y++) {
    for (let x = 0, inRow = 0, at = (y + 1) * (width + 1) + 1; x < width; x++, at++) {
      inRow += Math.min(1, coverage[y * width + x]);
      sums[at] = sums[at - width - 1] + inRow;
    }
  }
  return sums;
}

/**
 * Weights that rise from 0 at the edge of the data to 1 at `radius` samples inside it; undefined if all are 1.
 * They come from the share of a surrounding square that has data, so a small void barely dents them. They are worked
 * out on a face of `side` samples, whatever the region's, so that every level agrees.
 */
export async function featherWeights(
  readCoverage: CoverageReader,
  region: Region,
  side: number,
  radius: number,
): Promise<Float32Array | undefined> {
  const scale = side / region.side;
  const [left, top] = [region.left, region.top].map((start) => Math.floor(start * scale) - 1);
  const [width, height] = [region.width, region.height].map((size) => Math.ceil(size * scale) + 3);
  const wide = width + 2 * radius;
  const around = { face: region.face, side, left: left - radius, top: top - radius };
  const coverage = await readCoverage({ ...around, width: wide, height: height + 2 * radius });
  if (coverage === true) return undefined;
  const weights = new Float32Array(region.width * region.height);
  if (!coverage) return weights;

  const sums = summedAreas(coverage, wide, height + 2 * radius);
  const ramp = (x: number, y: number, reach: number) => {
    const size = 2 * reach + 1;
    const upper = (y + radius - reach) * (wide + 1) + x + radius - reach;
    const lower = upper + size * (wide + 1);
    const share = (sums[lower + size] - sums[lower] - sums[upper + size] + sums[upper]) / size ** 2;
    const t = Math.max(0, Math.min(1, 2 * share - 1));
    return t * t * (3 - 2 * t);
  };
  const coarse = new Float32Array(width * height);
  // In a concave corner the wide ramp is well above 0 at the edge. The narrow one softens what is left.
  const narrow = Math.ceil(radius / 4);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) coarse[y * width + x] = ramp(x, y, radius) * ramp(x, y, narrow);
  }

  for (let y = 0; y < region.height; y++) {
    const v = (region.top + y + 0.5) * scale - 0.5 - top;
    for (let x = 0; x < region.width; x++) {
      const u = (region.left + x + 0.5) * scale - 0.5 - left;
      const at = (v | 0) * width + (u | 0);
      const upper = coarse[at] + (u % 1) * (coarse[at + 1] - coarse[at]);
      const lower = coarse[at + width] + (u % 1) * (coarse[at + width + 1] - coarse[at + width]);
      weights[y * region.width + x] = upper + (v % 1) * (lower - upper);
    }
  }
  return weights;
}

import { squareSums } from './square-sums.ts';

/**
 * Weights that rise from 0 at the edge of the data to 1 at `radius` samples inside it, for all but the outer `radius`
 * samples. They come from the share of a surrounding square that has data, so a small void barely dents them.
 */
export function featherWeights(coverage: Float32Array, width: number, radius: number): Float32Array {
  const height = coverage.length / width;
  const covered = squareSums(coverage, width);
  const ramp = (x: number, y: number, reach: number) => {
    const share = covered(x, y, reach) / (2 * reach + 1) ** 2;
    const t = Math.max(0, Math.min(1, 2 * share - 1));
    return t * t * (3 - 2 * t);
  };
  const weights = new Float32Array(coverage.length);
  // In a concave corner the wide ramp is well above 0 at the edge. The narrow one softens what is left.
  const narrow = Math.ceil(radius / 4);
  for (let y = radius; y < height - radius; y++) {
    for (let x = radius; x < width - radius; x++) weights[y * width + x] = ramp(x, y, radius) * ramp(x, y, narrow);
  }
  return weights;
}

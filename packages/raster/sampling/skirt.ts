// Fine terrain is kept exactly, right up to its edge. It is the coarse terrain around it, and in its voids, that bends
// to meet it: the difference between the two is carried outwards, and fades.

import { squareSums } from './square-sums.ts';

/** An offset depends on samples up to this many times the skirt's width away. */
export const SKIRT_MARGIN = 1.7;

/** Samples on one grid. `coverage` is absent where all have data. */
interface Surface {
  values: Float32Array;
  coverage?: Float32Array;
}

const UNREACHED = 0xffff;
/** The share of its distance from the edge over which a sample's distance is averaged. */
const STEP_SMOOTHING = 0.2;

/** What to add to `coarse` at each sample, or undefined if the two have no sample in common. */
export function skirtOffsets(fine: Surface, coarse: Surface, width: number, reach: number): Float32Array | undefined {
  const count = fine.values.length;
  const offsets = new Float32Array(count);
  /** Steps from the nearest sample that has both. */
  const steps = new Uint16Array(count).fill(UNREACHED);
  const queue = new Int32Array(count);
  let queued = 0;
  for (let at = 0; at < count; at++) {
    if (fine.coverage?.[at] === 0 || coarse.coverage?.[at] === 0) continue;
    offsets[at] = fine.values[at] - coarse.values[at];
    steps[at] = 0;
    queue[queued++] = at;
  }
  if (!queued) return undefined;

  // Breadth first, so each sample finds the ring inside it complete, and takes that ring's mean.
  for (let next = 0; next < queued; next++) {
    const at = queue[next];
    const x = at % width;
    let sum = 0;
    let inner = 0;
    for (let row = Math.max(x, at - width); row <= at + width && row < count; row += width) {
      for (let other = x ? row - 1 : row, last = x < width - 1 ? row + 1 : row; other <= last; other++) {
        if (steps[other] < steps[at]) {
          sum += offsets[other];
          inner++;
        } else if (steps[other] === UNREACHED && steps[at] + 1 < reach) {
          steps[other] = steps[at] + 1;
          queue[queued++] = other;
        }
      }
    }
    if (inner) offsets[at] = sum / inner;
  }
  return soften(offsets, steps, width, reach);
}

/** Blurs more with distance, or every ridge at the edge would run on as a streak. Then fades. */
function soften(offsets: Float32Array, steps: Uint16Array, width: number, reach: number): Float32Array {
  const total = squareSums(offsets, width);
  const count = squareSums(
    steps.map((step) => Number(step < UNREACHED)),
    width,
  );
  const stepSum = squareSums(
    steps.map((step) => Math.min(step, reach)),
    width,
  );
  const height = steps.length / width;
  return offsets.map((offset, at) => {
    if (!steps[at] || steps[at] === UNREACHED) return offset;
    const x = at % width;
    const y = (at - x) / width;
    // Each jog in a slanting edge sends out a diagonal along which the steps jump. Unsmoothed, that is a crease.
    const near = Math.floor(STEP_SMOOTHING * steps[at]);
    const span = (place: number, size: number) => Math.min(size, place + near + 1) - Math.max(0, place - near);
    const distance = stepSum(x, y, near) / (span(x, width) * span(y, height));
    const radius = (SKIRT_MARGIN - 1) * distance;
    const inner = Math.floor(radius);
    const mean = (within: number) => total(x, y, within) / count(x, y, within);
    const blurred = mean(inner) + (mean(inner + 1) - mean(inner)) * (radius - inner);
    // Smoothing shortens the distance at the outer rim, where the fade must have ended.
    const t = Math.max(0, 1 - distance / (reach * (1 - (2 / 3) * STEP_SMOOTHING)));
    return t * t * (3 - 2 * t) * blurred;
  });
}

import { pageParent } from '../../packages/cube/index.ts';

/** Where an index lies among ascending ones, or -1. */
export function positionOf(indices: ArrayLike<number>, index: number): number {
  let low = 0;
  for (let high = indices.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (indices[middle] < index) low = middle + 1;
    else high = middle;
  }
  return indices[low] === index ? low : -1;
}

/** Widens each entry's bounds to those of all the entries below it. */
export function includeDescendants(indices: ArrayLike<number>, minima: Float32Array, maxima: Float32Array): void {
  const channels = minima.length / indices.length;
  for (let child = indices.length - 1; child >= 0; child--) {
    let parent = -1;
    for (let up = pageParent(indices[child]); up !== undefined && parent < 0; up = pageParent(up)) {
      parent = positionOf(indices, up);
    }
    for (let k = 0; parent >= 0 && k < channels; k++) {
      minima[parent * channels + k] = Math.min(minima[parent * channels + k], minima[child * channels + k]);
      maxima[parent * channels + k] = Math.max(maxima[parent * channels + k], maxima[child * channels + k]);
    }
  }
}

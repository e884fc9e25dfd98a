import type { PageFormat, PageSamples } from '../../cube/index.ts';
import type { PageNode } from './page-node.ts';

/**
 * Three samples meet at a corner of the cube, where bilinear interpolation takes four. Unless the fourth is their
 * mean, the three faces disagree about the ground there, and no mesh can match them all.
 */
export function closeCubeCorners({ level, row, column }: PageNode, samples: PageSamples, format: PageFormat): void {
  const { pageSize, channels } = format;
  const last = (1 << level) - 1;
  for (let k = 0; k < 4; k++) {
    if (column !== (k & 1) * last || row !== (k >> 1) * last) continue;
    const across = (k & 1 ? -1 : 1) * channels;
    const down = (k >> 1 ? -1 : 1) * (pageSize + 2) * channels;
    const corner = ((k >> 1) * (pageSize + 2) + (k & 1)) * (pageSize + 1) * channels;
    for (let at = corner; at < corner + channels; at++) {
      const mean = (samples[at + across] + samples[at + down] + samples[at + across + down]) / 3;
      samples[at] = format.sampleType === 'float32' ? mean : Math.round(mean);
    }
  }
}

import { constants, deflateSync } from 'node:zlib';
import type { PageFormat, PageSamples } from '../cube/index.ts';
import { type EncodedPage, rowsPerStrip } from './file-layout.ts';
import { isBgra } from './head.ts';
import { swapRedAndBlue } from './page-decoding.ts';

/** Compresses a page so that the original tools can read it. */
export function deflatePage(samples: PageSamples, format: PageFormat): EncodedPage {
  const { channels } = format;
  const rowLength = (format.pageSize + 2) * channels;
  const stored = samples.slice();
  if (format.sampleType !== 'float32') {
    for (let start = 0; start < samples.length; start += rowLength) {
      for (let i = start + channels, end = start + rowLength; i < end; i++) stored[i] -= samples[i - channels];
    }
  }
  if (isBgra(format)) swapRedAndBlue(stored);
  const stripLength = rowsPerStrip(format) * rowLength;
  const strips: Uint8Array[] = [];
  for (let start = 0; start < stored.length; start += stripLength) {
    // On differences, run-length matching is nearly as small as a full search and three times as fast.
    strips.push(deflateSync(stored.subarray(start, start + stripLength), { strategy: constants.Z_RLE }));
  }
  return { compression: 'deflate', strips };
}

import { constants, deflateSync } from 'node:zlib';
import type { PageFormat, PageSamples } from '../cube/index.ts';
import { type EncodedPage, rowsPerStrip } from './file-layout.ts';
import { isBgra } from './head.ts';
import { swapRedAndBlue } from './page-decoding.ts';

/** TIFF's predictor 2: each sample less the one to its left. */
export function differenceRows(samples: PageSamples, rowLength: number, channels: number): PageSamples {
  const stored = samples.slice();
  for (let start = 0; start < samples.length; start += rowLength) {
    for (let i = start + channels, end = start + rowLength; i < end; i++) stored[i] -= samples[i - channels];
  }
  return stored;
}

/** Compresses a page so that the original tools can read it. */
export function deflatePage(samples: PageSamples, format: PageFormat): EncodedPage {
  const { channels } = format;
  const rowLength = (format.pageSize + 2) * channels;
  const stored = format.sampleType === 'float32' ? samples : differenceRows(samples, rowLength, channels);
  if (isBgra(format)) swapRedAndBlue(stored);
  const stripLength = rowsPerStrip(format) * rowLength;
  const strips: Uint8Array[] = [];
  for (let start = 0; start < stored.length; start += stripLength) {
    // On differences, run-length matching is nearly as small as a full search and three times as fast.
    strips.push(deflateSync(stored.subarray(start, start + stripLength), { strategy: constants.Z_RLE }));
  }
  return { compression: 'deflate', strips };
}

/** Compresses an opaque 8-bit page of grey or of red, green and blue as one picture. */
export async function encodePicturePage(
  samples: Uint8Array,
  { pageSize, channels }: PageFormat,
  compression: 'jpeg' | 'webp',
  quality: number,
): Promise<EncodedPage> {
  const { default: sharp } = await import('sharp');
  const side = pageSize + 2;
  const picture = sharp(samples, { raw: { width: side, height: side, channels: channels as 1 | 3 } });
  if (compression === 'webp') picture.webp({ quality, effort: 2 });
  else picture.toColourspace(channels === 1 ? 'b-w' : 'srgb').jpeg({ quality, chromaSubsampling: '4:2:0' });
  return { compression, strips: [new Uint8Array(await picture.toBuffer())] };
}

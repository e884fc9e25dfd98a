import { deflateSync } from 'node:zlib';
import type { PageFormat, PageSamples } from '../cube/index.ts';
import { returnArray } from './array-pool.ts';
import { type EncodedPage, rowsPerStrip } from './file-layout.ts';
import { isBgra } from './head.ts';
import { huffmanDeflate } from './huffman-deflate.node.ts';
import { swapRedAndBlue } from './page-decoding.ts';
import { differenceRows } from './page-loops.node.ts';

/** Below this, matches save under a tenth of a page and take three times as long. */
const REPEAT_SHARE = 0.3;

/** Whether enough of a page is flat that matches will shrink it much more than Huffman codes alone. */
function isRepetitive(bytes: Uint8Array, { channels, sampleType }: PageFormat): boolean {
  // Alpha is nearly constant, and floats have no predictor.
  if (channels % 2 === 0 || sampleType === 'float32') return true;
  const words = new Int32Array(bytes.buffer, 0, bytes.length >> 2);
  let repeats = 0;
  for (let at = channels; at < words.length; at += 7) if (words[at] === words[at - channels]) repeats++;
  return repeats > (REPEAT_SHARE * words.length) / 7;
}

/** Compresses a page so that the original tools can read it. */
export function deflatePage(samples: PageSamples, format: PageFormat): EncodedPage {
  const { channels, sampleType } = format;
  const rowLength = (format.pageSize + 2) * channels;
  const stored = sampleType === 'float32' ? samples : differenceRows(samples, rowLength, channels);
  if (isBgra(format)) swapRedAndBlue(stored);
  const bytes = new Uint8Array(stored.buffer, stored.byteOffset, stored.byteLength);
  const stripBytes = rowsPerStrip(format) * rowLength * stored.BYTES_PER_ELEMENT;
  const plain: Uint8Array[] = [];
  for (let start = 0; start < bytes.length; start += stripBytes) plain.push(bytes.subarray(start, start + stripBytes));
  // zlib's results are views of larger buffers, all of which would be sent between threads.
  const strips = isRepetitive(bytes, format)
    ? plain.map((strip) => new Uint8Array(deflateSync(strip, { level: 2 })))
    : huffmanDeflate(
        bytes,
        plain.map(({ length }) => length),
      );
  if (stored !== samples) returnArray(stored);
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

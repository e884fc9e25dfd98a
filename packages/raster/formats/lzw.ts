const CLEAR = 256;
const END = 257;
const starts = new Int32Array(4097);
const lengths = new Int32Array(4097);

/**
 * Fills `target` from a TIFF LZW stream. Every table entry has already been written out, so the table holds only where.
 * That makes this many times faster than geotiff's decoder, which builds an array for each code.
 */
export function decodeLzw(stream: Uint8Array, target: Uint8Array): void {
  let next = END + 1;
  let width = 9;
  let held = 0;
  let heldBits = 0;
  let read = 0;
  let written = 0;
  while (written < target.length) {
    for (; heldBits < width && read < stream.length; heldBits += 8) held = (held << 8) | stream[read++];
    if (heldBits < width) break;
    heldBits -= width;
    const code = (held >>> heldBits) & ((1 << width) - 1);
    if (code === END) break;
    if (code === CLEAR) {
      next = END + 1;
      width = 9;
      continue;
    }
    if (code >= next) throw new Error('an LZW code is out of range');
    const start = written;
    if (code < CLEAR) {
      target[written++] = code;
    } else {
      const end = Math.min(target.length, written + lengths[code]);
      for (let from = starts[code]; written < end; ) target[written++] = target[from++];
    }
    if (next > 4095) continue;
    // The new entry is this string and the first byte of the next, which will lie right after it.
    starts[next] = start;
    lengths[next++] = written - start + 1;
    if (next === 1 << width && width < 12) width++;
  }
  if (written < target.length) throw new Error(`expected ${target.length} bytes, found ${written}`);
}

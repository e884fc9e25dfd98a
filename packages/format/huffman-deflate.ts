// A deflate encoder that only Huffman-codes bytes. Differences between samples of real terrain seldom repeat, so
// zlib's search for matches gains about 1% on them, and its set-up for every strip costs more than all of this.

import { borrowArray } from './array-pool.ts';
import { viewOf } from './tiff-directory.ts';

const END_OF_BLOCK = 256;
/** Short enough that two codes and a partial byte fit in one 32-bit write. */
const MAX_BITS = 12;
const LENGTH_CODE_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const [REPEAT, ZEROS] = [16, 18];
const EXTRA_BITS: Record<number, number> = { [REPEAT]: 2, [ZEROS]: 7 };
const MAX_HEADER_BYTES = 256;

/** Huffman code lengths, for two or more symbols in use. Rare symbols count as commoner until none is too long. */
function codeLengths(counts: Int32Array, maxBits: number): Uint8Array {
  // Each count sits above its symbol, so that a plain sort orders both.
  const sorted = Float64Array.from(counts)
    .map((count, symbol) => count * 512 + symbol)
    .sort();
  const symbols = sorted.subarray(sorted.findIndex((key) => key >= 512)).map((key) => key % 512);
  const leaves = symbols.length;
  const weights = new Float64Array(2 * leaves - 1);
  const parents = new Int32Array(weights.length);
  const depths = new Uint8Array(weights.length);
  for (let floor = symbols.reduce((sum, symbol) => sum + counts[symbol], 0) / 2 ** (maxBits + 1); ; floor *= 1.5) {
    for (let i = 0; i < leaves; i++) weights[i] = Math.max(floor, counts[symbols[i]]);
    // Leaves and joined nodes each come in rising order, so the lightest is at the front of one or the other.
    for (let node = leaves, leaf = 0, joined = leaves; node < weights.length; node++) {
      weights[node] = 0;
      for (let k = 0; k < 2; k++) {
        const child = leaf < leaves && (joined === node || weights[leaf] <= weights[joined]) ? leaf++ : joined++;
        weights[node] += weights[child];
        parents[child] = node;
      }
    }
    let deepest = 0;
    for (let node = weights.length - 2; node >= 0; node--) {
      depths[node] = depths[parents[node]] + 1;
      deepest = Math.max(deepest, depths[node]);
    }
    if (deepest > maxBits) continue;
    const lengths = new Uint8Array(counts.length);
    for (let i = 0; i < leaves; i++) lengths[symbols[i]] = depths[i];
    return lengths;
  }
}

/** Canonical codes, with their bits reversed as deflate sends them, above five bits of length: all that a shift reads. */
function packCodes(lengths: Uint8Array): Int32Array {
  const packed = new Int32Array(lengths.length);
  for (let length = 1, code = 0; length <= MAX_BITS; length++, code <<= 1) {
    for (let symbol = 0; symbol < lengths.length; symbol++) {
      if (lengths[symbol] !== length) continue;
      let reversed = 0;
      for (let bit = 0; bit < length; bit++) reversed = (reversed << 1) | ((code >> bit) & 1);
      packed[symbol] = (reversed << 5) | length;
      code++;
    }
  }
  return packed;
}

/** Code lengths with their runs folded. Each token is a symbol in five bits, below the count that goes with it. */
function tokenise(lengths: Uint8Array): number[] {
  const tokens: number[] = [];
  for (let at = 0; at < lengths.length; ) {
    let run = 1;
    while (at + run < lengths.length && lengths[at + run] === lengths[at] && run < 138) run++;
    const repeats = at > 0 && lengths[at] === lengths[at - 1] && run >= 3;
    const taken = !lengths[at] && run >= 11 ? run : repeats ? Math.min(run, 6) : 1;
    tokens.push(taken >= 11 ? ZEROS | ((taken - 11) << 5) : taken >= 3 ? REPEAT | ((taken - 3) << 5) : lengths[at]);
    at += taken;
  }
  return tokens;
}

/** The zlib header and the start of one final block with these code lengths. */
function encodeHeader(lengths: Uint8Array): { bytes: Uint8Array; bits: number } {
  const bytes = new Uint8Array(MAX_HEADER_BYTES);
  let bits = 0;
  const put = (value: number, count: number) => {
    for (let bit = 0; bit < count; bit++, bits++) bytes[bits >> 3] |= ((value >> bit) & 1) << (bits & 7);
  };
  // Two distance codes that are never used, since some decoders insist on a complete code.
  const all = new Uint8Array(lengths.length + 2).fill(1);
  all.set(lengths);
  const tokens = tokenise(all);
  const counts = new Int32Array(LENGTH_CODE_ORDER.length);
  for (const token of tokens) counts[token & 31]++;
  const ownLengths = codeLengths(counts, 7);
  const codes = packCodes(ownLengths);
  put(0x0178, 16);
  put(0b101, 3);
  put(lengths.length - 257, 5);
  put(1, 5);
  put(LENGTH_CODE_ORDER.length - 4, 4);
  for (const symbol of LENGTH_CODE_ORDER) put(ownLengths[symbol], 3);
  for (const token of tokens) {
    const code = codes[token & 31];
    put((code >> 5) | ((token >> 5) << code), (code & 31) + (EXTRA_BITS[token & 31] ?? 0));
  }
  return { bytes, bits };
}

/**
 * Counts a strip's bytes, and returns its Adler-32 checksum. Each byte of a word has its own 256 tallies, so that a
 * common value does not wait on its own last count.
 */
function survey(strip: DataView, tallies: Int32Array): number {
  const whole = strip.byteLength & ~3;
  let a = 1;
  let b = 0;
  for (let at = 0; at < whole; a %= 65521, b %= 65521) {
    // Few enough bytes that the sums stay within 31 bits.
    for (const end = Math.min(whole, at + 2048); at < end; at += 4) {
      const word = strip.getInt32(at, true);
      const b0 = word & 255;
      const b1 = ((word >> 8) & 255) | 256;
      const b2 = ((word >> 16) & 255) | 512;
      const b3 = (word >>> 24) | 768;
      tallies[b0] = (tallies[b0] + 1) | 0;
      tallies[b1] = (tallies[b1] + 1) | 0;
      tallies[b2] = (tallies[b2] + 1) | 0;
      tallies[b3] = (tallies[b3] + 1) | 0;
      // A product's top half holds a weighted sum of the two bytes in the halves of its factor.
      const even = word & 0xff00ff;
      const odd = (word >> 8) & 0xff00ff;
      b = (b + (a << 2) + ((Math.imul(even, 0x40002) + Math.imul(odd, 0x30001)) >>> 16)) | 0;
      a = (a + (Math.imul(even + odd, 0x10001) >>> 16)) | 0;
    }
  }
  for (let at = whole; at < strip.byteLength; at++) {
    tallies[strip.getUint8(at)]++;
    a = (a + strip.getUint8(at)) % 65521;
    b = (b + a) % 65521;
  }
  return (b << 16) | a;
}

/** Writes the codes of a strip and the end of its block, `header` bits after `start`. Returns the next whole byte. */
function encodeBytes(strip: DataView, codes: Int32Array, out: DataView, start: number, header: number): number {
  let to = (start + (header >> 3)) | 0;
  let bits = header & 7;
  let held = out.getUint8(to);
  const even = strip.byteLength & ~1;
  for (let at = 0; at < even; at += 2) {
    const pair = strip.getUint16(at, true);
    const first = codes[pair & 255];
    const second = codes[pair >> 8];
    held |= ((first >> 5) | ((second >> 5) << first)) << bits;
    bits = (bits + ((first + second) & 31)) | 0;
    out.setInt32(to, held, true);
    to = (to + (bits >> 3)) | 0;
    held >>= bits & 24;
    bits &= 7;
  }
  const odd = even < strip.byteLength ? codes[strip.getUint8(even)] : 0;
  out.setInt32(to, held | (((odd >> 5) | ((codes[END_OF_BLOCK] >> 5) << odd)) << bits), true);
  return to + ((bits + ((odd + codes[END_OF_BLOCK]) & 31) + 7) >> 3);
}

/** One zlib stream for each strip, all with one code, and all in one buffer. No strip may be empty. */
export function huffmanDeflate(strips: Uint8Array[]): Uint8Array[] {
  const tallies = new Int32Array(1024);
  const views = strips.map(viewOf);
  const checksums = views.map((strip) => survey(strip, tallies));
  const counts = new Int32Array(END_OF_BLOCK + 1).fill(strips.length, END_OF_BLOCK);
  for (let at = 0; at < tallies.length; at++) counts[at & 255] += tallies[at];
  const lengths = codeLengths(counts, MAX_BITS);
  const codes = packCodes(lengths);
  const header = encodeHeader(lengths);
  const bodyBits = counts.reduce((sum, count, symbol) => sum + count * lengths[symbol], 0);
  const needed = (bodyBits + strips.length * header.bits) / 8 + 6 * strips.length;
  // Few different sizes, so that the buffers can be used again.
  const out = borrowArray(Uint8Array, 2 ** Math.ceil(Math.log2(needed)));
  const view = new DataView(out.buffer);
  let end = 0;
  return views.map((strip, i) => {
    const start = end;
    out.set(header.bytes.subarray(0, (header.bits >> 3) + 1), start);
    end = encodeBytes(strip, codes, view, start, header.bits) + 4;
    view.setInt32(end - 4, checksums[i]);
    return out.subarray(start, end);
  });
}

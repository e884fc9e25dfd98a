// A deflate encoder that only Huffman-codes bytes. Differences between samples of real terrain seldom repeat, so
// zlib's search for matches gains about 1% on them, and its set-up for every strip costs more than all of this.

import { borrowArray } from './array-pool.ts';
import { CODES, INPUT, loadInput, TALLIES } from './page-loops.node.ts';

const END_OF_BLOCK = 256;
/** Short enough that four codes and a partial byte fit in one 64-bit write. */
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
    bits = putBits(bytes, bits, value, count);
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

/** Sets `count` bits of zeroed bytes, `at` bits in. Returns where they end. */
function putBits(bytes: Uint8Array, at: number, value: number, count: number): number {
  for (let bit = 0; bit < count; bit++) bytes[(at + bit) >> 3] |= ((value >> bit) & 1) << ((at + bit) & 7);
  return at + count;
}

/** One zlib stream for each strip of `bytes`, all with one code, and all in one buffer. No strip may be empty. */
export function huffmanDeflate(bytes: Uint8Array, stripLengths: number[]): Uint8Array[] {
  const room = Math.ceil((bytes.length * MAX_BITS) / 8) + (MAX_HEADER_BYTES + 8) * stripLengths.length;
  const { loops, buffer, output } = loadInput(bytes, room);
  const starts = [INPUT];
  for (const length of stripLengths) starts.push(starts[starts.length - 1] + length);
  const tallies = new Int32Array(buffer, TALLIES, 512).fill(0);
  const checksums = stripLengths.map((_, i) => loops.survey(starts[i], starts[i + 1]));
  const counts = new Int32Array(END_OF_BLOCK + 1).fill(stripLengths.length);
  for (let byte = 0; byte < 256; byte++) counts[byte] = tallies[byte] + tallies[byte + 256];
  const lengths = codeLengths(counts, MAX_BITS);
  const codes = packCodes(lengths);
  const header = encodeHeader(lengths);
  new Int32Array(buffer, CODES).set(codes);

  const memory = new Uint8Array(buffer);
  const view = new DataView(buffer);
  const ends = [0];
  stripLengths.forEach((length, i) => {
    const to = output + ends[i];
    const grouped = starts[i] + (length & ~3);
    memory.set(header.bytes, to);
    const bits = loops.encode(starts[i], grouped, to, header.bits);
    const tail = memory.subarray(to + (bits >> 3), to + (bits >> 3) + 8).fill(0, bits & 7 ? 1 : 0);
    let used = bits & 7;
    for (let at = grouped; at <= starts[i + 1]; at++) {
      const code = codes[at < starts[i + 1] ? memory[at] : END_OF_BLOCK];
      used = putBits(tail, used, code >> 5, code & 31);
    }
    ends.push(ends[i] + (bits >> 3) + Math.ceil(used / 8) + 4);
    view.setInt32(output + ends[i + 1] - 4, checksums[i]);
  });
  const total = ends[stripLengths.length];
  // Few different sizes, so that the buffers can be used again.
  const streams = borrowArray(Uint8Array, 2 ** Math.ceil(Math.log2(total)));
  streams.set(memory.subarray(output, output + total));
  return stripLengths.map((_, i) => streams.subarray(ends[i], ends[i + 1]));
}

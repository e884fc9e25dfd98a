import { inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { browserCodecs } from './codecs.browser.ts';
import { huffmanDeflate } from './huffman-deflate.ts';

function expectRoundTrip(strips) {
  const streams = huffmanDeflate(strips);
  for (const [i, strip] of strips.entries()) {
    const inBrowser = new Uint8Array(strip.length);
    browserCodecs.inflate(streams[i], inBrowser);
    expect(inflateSync(streams[i]).equals(strip)).toBe(true);
    expect(Buffer.compare(inBrowser, strip)).toBe(0);
  }
  return streams;
}

test('zlib and the browser decoder give back any strips', () => {
  const strip = fc.oneof(
    ...[0, 3, 255].map((max) => fc.uint8Array({ minLength: 1, maxLength: 700, max, size: 'max' })),
  );
  fc.assert(
    fc.property(fc.array(strip, { minLength: 1, maxLength: 4 }), (strips) => void expectRoundTrip(strips)),
    { seed: 1 },
  );
});

test('counts that would make codes too long, and long runs of 255, survive', () => {
  const doubling = Array.from({ length: 19 }, (_, symbol) => Buffer.alloc(2 ** symbol, 255 - symbol));
  expectRoundTrip([Buffer.concat(doubling), Buffer.alloc(100001, 255)]);
});

test('four equally common bytes take little more than two bits each', () => {
  const [stream] = expectRoundTrip([Uint8Array.from({ length: 40000 }, (_, i) => (i * i + (i >> 3)) % 4)]);
  expect(stream.length).toBeLessThan((40000 * 2.3) / 8);
});

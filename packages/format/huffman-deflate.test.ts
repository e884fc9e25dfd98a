import { inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { browserCodecs } from './codecs.browser.ts';
import { huffmanDeflate } from './huffman-deflate.node.ts';

import { differenceRows, extremePixels } from './page-loops.node.ts';

function expectRoundTrip(strips) {
  const streams = huffmanDeflate(
    Buffer.concat(strips),
    strips.map(({ length }) => length),
  );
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

test('the vector loops agree with plain ones, for every integer type and length', () => {
  const types = fc.constantFrom(Uint8Array, Int8Array, Uint16Array, Int16Array);
  const values = fc.array(fc.integer(), { minLength: 12, maxLength: 300, size: 'max' });
  const agree = (type, channels, numbers) => {
    const rowLength = channels * Math.floor(numbers.length / (3 * channels));
    const samples = type.from(numbers.slice(0, 3 * rowLength));
    const ends = (array) =>
      Array.from({ length: channels }, (_, k) => array.filter((_, i) => i % channels === k).sort()).map((own) => [
        own[0],
        own.at(-1),
      ]);
    expect(ends(extremePixels(samples, channels))).toEqual(ends(samples));
    const expected = samples.map((value, i) => (i % rowLength < channels ? value : value - samples[i - channels]));
    expect(differenceRows(samples, rowLength, channels)).toEqual(expected);
  };
  fc.assert(fc.property(types, fc.integer({ min: 1, max: 4 }), values, agree), { seed: 1, numRuns: 300 });
});

// The way into page-loops.wat. Its memory holds two tables, then a copy of the input, then the output.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { PageSamples } from '../cube/index.ts';
import { borrowArray } from './array-pool.ts';

interface PageLoops {
  memory: WebAssembly.Memory;
  difference(from: number, end: number, to: number, step: number, wide: number): void;
  extremes(from: number, end: number, to: number, flip: number, wide: number): void;
  survey(at: number, end: number): number;
  encode(at: number, end: number, to: number, bits: number): number;
}

export const TALLIES = 0;
export const CODES = 2048;
export const INPUT = 4096;
/** The bytes that `extremes` takes at a time. */
const GROUP = 48;

let loops: PageLoops | undefined;

/** Copies `input` to `INPUT`, and makes room at `output` for `outputBytes`. Views of `buffer` hold until the next call. */
export function loadInput(input: ArrayBufferView, outputBytes: number) {
  if (!loops) {
    const code = readFileSync(createRequire(import.meta.url).resolve('#dist/node/page-loops.wasm'));
    loops = new WebAssembly.Instance(new WebAssembly.Module(code)).exports as unknown as PageLoops;
  }
  const end = INPUT + input.byteLength;
  const output = 16 * Math.ceil((end + GROUP) / 16);
  const lacking = output + outputBytes + 16 - loops.memory.buffer.byteLength;
  if (lacking > 0) loops.memory.grow(Math.ceil(lacking / 65536));
  const { buffer } = loops.memory;
  new Uint8Array(buffer).set(new Uint8Array(input.buffer, input.byteOffset, input.byteLength), INPUT);
  return { loops, buffer, end, output };
}

const typeOf = (samples: PageSamples) => samples.constructor as Uint8ArrayConstructor;

/** TIFF's predictor 2, for integers: each sample less the one to its left. */
export function differenceRows(samples: PageSamples, rowLength: number, channels: number): PageSamples {
  const size = samples.BYTES_PER_ELEMENT;
  const { loops, buffer, end, output } = loadInput(samples, samples.byteLength);
  loops.difference(INPUT, end, output, channels * size, size - 1);
  const stored = borrowArray(typeOf(samples), samples.length);
  stored.set(new (typeOf(samples))(buffer, output, samples.length));
  for (let start = 0; start < samples.length; start += rowLength) {
    for (let at = start; at < start + channels; at++) stored[at] = samples[at];
  }
  return stored;
}

/** A few pixels among which each channel of integer samples has the same least and greatest value as in all. */
export function extremePixels(samples: PageSamples, channels: number): PageSamples {
  const size = samples.BYTES_PER_ELEMENT;
  const { loops, buffer, end, output } = loadInput(samples, 2 * GROUP);
  // The last group is filled up with copies of the last pixel.
  const bytes = new Uint8Array(buffer);
  for (let at = end; at < end + GROUP; at++) bytes[at] = bytes[at - channels * size];
  const flip = samples instanceof Int16Array ? 0x8000 : samples instanceof Int8Array ? 0x8080 : 0;
  for (let part = 0; part < GROUP; part += 16) loops.extremes(INPUT + part, end, output + part, flip, size - 1);
  return new (typeOf(samples))(buffer, output, (2 * GROUP) / size).slice();
}

export type SampleType = 'uint8' | 'int8' | 'uint16' | 'int16' | 'float32';

/** A page's (size + 2) x (size + 2) pixels, rows top to bottom, channels interleaved in R, G, B, A order. */
export type PageSamples = Uint8Array | Int8Array | Uint16Array | Int16Array | Float32Array;

export interface PageFormat {
  /** Samples along a page's side, without the one-sample border. */
  pageSize: number;
  /** 1 to 4. The last of 2 or 4 is alpha, not premultiplied. */
  channels: number;
  sampleType: SampleType;
}

/** `unit` is the stored value whose normalised value is 1. */
export const SAMPLE_TYPES = {
  uint8: { array: Uint8Array, bytes: 1, unit: 255 },
  int8: { array: Int8Array, bytes: 1, unit: 127 },
  uint16: { array: Uint16Array, bytes: 2, unit: 65535 },
  int16: { array: Int16Array, bytes: 2, unit: 32767 },
  float32: { array: Float32Array, bytes: 4, unit: 1 },
} as const;

export const pageSampleCount = (format: PageFormat): number => (format.pageSize + 2) ** 2 * format.channels;

export const pageByteLength = (format: PageFormat): number =>
  pageSampleCount(format) * SAMPLE_TYPES[format.sampleType].bytes;

/** The normalised value at x, y in 0..1 across a page, interpolated bilinearly. */
export function interpolatePage(samples: PageSamples, format: PageFormat, x: number, y: number, channel = 0): number {
  const { pageSize, channels } = format;
  const column = x * pageSize + 0.5;
  const row = y * pageSize + 0.5;
  const left = Math.floor(column);
  const top = Math.floor(row);
  const at = (top * (pageSize + 2) + left) * channels + channel;
  const below = at + (pageSize + 2) * channels;
  const upper = samples[at] + (samples[at + channels] - samples[at]) * (column - left);
  const lower = samples[below] + (samples[below + channels] - samples[below]) * (column - left);
  return (upper + (lower - upper) * (row - top)) / SAMPLE_TYPES[format.sampleType].unit;
}

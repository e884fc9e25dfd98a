// A tiled, deflated BigTIFF, written a tile at a time. geotiff's writer needs the whole picture in memory.
import { promisify } from 'node:util';
import { constants, deflate } from 'node:zlib';
import type { PageSamples, SampleType } from '../../packages/cube/index.ts';
import type { OutputFile } from '../../packages/format/output-file.node.ts';
import { differenceRows } from '../../packages/format/page-loops.node.ts';
import {
  Compression,
  directoryLength,
  type FieldToWrite,
  setUint64,
  Tag,
  TIFF_SAMPLES,
  Type,
  viewOf,
  writeDirectory,
} from '../../packages/format/tiff-directory.ts';

export const TILE_SIZE = 256;
const DOUBLE = 12;
const TileTag = { width: 322, height: 323, offsets: 324, lengths: 325, extraSamples: 338 };

export type TagValues = [tag: number, values: string | Uint16Array | Float64Array | BigUint64Array];

export interface TiffShape {
  width: number;
  height: number;
  channels: number;
  sampleType: SampleType;
  rgb: boolean;
  /** Whether the last channel is alpha. */
  alpha: boolean;
  tags: TagValues[];
}

function toField(file: OutputFile, [tag, values]: TagValues): FieldToWrite {
  const array = typeof values === 'string' ? Buffer.from(`${values}\0`) : values;
  const type = { 1: Type.ascii, 2: Type.short, 8: array instanceof Float64Array ? DOUBLE : Type.long8 }[
    array.BYTES_PER_ELEMENT
  ];
  const bytes = new Uint8Array(Math.max(8, array.byteLength + (array.byteLength % 2)));
  bytes.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
  return [
    tag,
    type as number,
    array.length,
    bytes.length > 8 ? file.append(bytes) : [...new Uint16Array(bytes.buffer)],
  ];
}

/** `paint` gives the whole tile whose first pixel is at `left`, `top`. */
export async function writeTiledTiff(
  file: OutputFile,
  { width, height, channels, sampleType, rgb, alpha, tags }: TiffShape,
  paint: (left: number, top: number) => Promise<PageSamples>,
  onTile?: (fraction: number) => void,
): Promise<void> {
  const head = Uint8Array.of(0x49, 0x49, 0x2b, 0, 8, ...Array(11).fill(0));
  file.append(head);
  const across = Math.ceil(width / TILE_SIZE);
  const count = across * Math.ceil(height / TILE_SIZE);
  const [offsets, lengths] = [new BigUint64Array(count), new BigUint64Array(count)];
  const float = sampleType === 'float32';
  const store = async (tile: number, samples: PageSamples) => {
    const stored = float ? samples : differenceRows(samples, TILE_SIZE * channels, channels);
    const bytes = await promisify(deflate)(stored, { strategy: constants.Z_RLE });
    [offsets[tile], lengths[tile]] = [BigInt(file.append(bytes)), BigInt(bytes.length)];
    onTile?.((tile + 1) / count);
  };
  // One tile is compressed on another thread while the next is painted.
  let samples = await paint(0, 0);
  for (let tile = 1; tile < count; tile++) {
    const [left, top] = [(tile % across) * TILE_SIZE, Math.floor(tile / across) * TILE_SIZE];
    [, samples] = await Promise.all([store(tile - 1, samples), paint(left, top)]);
  }
  await store(count - 1, samples);

  file.append(new Uint8Array(file.length % 2));
  const { bits, sampleFormat } = TIFF_SAMPLES[sampleType];
  const shorts = (tag: number, value: number, times = 1): TagValues => [tag, new Uint16Array(times).fill(value)];
  const extras = new Uint16Array(channels - (rgb ? 3 : 1)).fill(alpha ? 2 : 0, -1);
  const arrays: TagValues[] = [
    shorts(Tag.bits, bits, channels),
    shorts(Tag.compression, Compression.deflate),
    shorts(Tag.photometric, rgb ? 2 : 1),
    shorts(Tag.channels, channels),
    shorts(Tag.planar, 1),
    shorts(Tag.predictor, float ? 1 : 2),
    shorts(TileTag.width, TILE_SIZE),
    shorts(TileTag.height, TILE_SIZE),
    [TileTag.offsets, offsets],
    [TileTag.lengths, lengths],
    [TileTag.extraSamples, extras],
    shorts(Tag.sampleFormat, sampleFormat, channels),
    ...tags,
  ];
  const fields = arrays.filter(([, values]) => values.length).map((values) => toField(file, values));
  fields.push([Tag.width, Type.long, 1, width], [Tag.height, Type.long, 1, height]);
  const directory = new Uint8Array(directoryLength(fields.length));
  writeDirectory(
    directory,
    fields.sort((a, b) => a[0] - b[0]),
    0,
  );
  setUint64(viewOf(head), 8, file.append(directory));
  file.write(head, 0);
}

// A page's border comes from its neighbours, so tiles wait on disk until those exist.
import { SAMPLE_TYPES, ScmError } from '../../packages/cube/index.ts';
import type { EncodedPage } from '../../packages/format/file-layout.ts';
import type { OutputFile } from '../../packages/format/output-file.node.ts';
import type { NodePixelFiles } from '../../packages/raster/pixel-files.node.ts';
import { newValues, type Product, type Tile } from './tile.ts';

/** Stored values, one per channel and then alpha's. */
export interface PageBounds {
  minima: number[];
  maxima: number[];
  /** Of the samples that have data, for each channel. Absent if none has. */
  valid?: [number, number][];
}

export interface FinishedPage extends EncodedPage {
  bounds: PageBounds;
  /** Whether its strips hold an alpha channel. */
  withAlpha: boolean;
}

/** Where a tile lies: its four edges, then the tile itself or the page that a shard has made of it. */
export interface TileRecord {
  index: number;
  file: string;
  offset: number;
  translucent: boolean;
  /** Set for coarse data above the subtrees, which is kept only if a page below it exists or it is `needed`. */
  base?: 'needed' | 'spare';
  finished?: Omit<FinishedPage, 'strips'> & { lengths: number[] };
}

/** The top, bottom, left and right edge, as four rows. */
function edgesOf({ values, alpha }: Tile, product: Product): Tile {
  const n = product.pageSize;
  const edges = { values: newValues(product, 4 * n), alpha: alpha && new Uint8Array(4 * n) };
  const { channels } = product;
  [0, n * (n - 1), 0, n - 1].forEach((start, edge) => {
    for (let i = 0, from = start, to = edge * n; i < n; i++, to++, from += edge < 2 ? 1 : n) {
      for (let k = 0; k < channels; k++) edges.values[to * channels + k] = values[from * channels + k];
      if (alpha && edges.alpha) edges.alpha[to] = alpha[from];
    }
  });
  return edges;
}

export function appendTile(file: OutputFile, { values, alpha }: Tile): number {
  const offset = file.append(values);
  if (alpha) file.append(alpha);
  return offset;
}

export function storeTile(file: OutputFile, index: number, tile: Tile, product: Product): TileRecord {
  const offset = appendTile(file, edgesOf(tile, product));
  appendTile(file, tile);
  return { index, file: file.path, offset, translucent: !!tile.alpha };
}

export class TileReader {
  constructor(
    private readonly files: NodePixelFiles,
    private readonly product: Product,
  ) {}

  edges(record: TileRecord): Tile {
    return this.read(record, record.offset, 4 * this.product.pageSize);
  }

  tile(record: TileRecord): Tile {
    return this.read(record, this.afterEdges(record), this.product.pageSize ** 2);
  }

  finished(record: TileRecord): FinishedPage | undefined {
    if (!record.finished) return undefined;
    const { lengths, ...page } = record.finished;
    const strips = lengths.map((length) => new Uint8Array(length));
    strips.reduce((offset, strip) => this.fill(record, offset, strip), this.afterEdges(record));
    return { ...page, strips };
  }

  private afterEdges({ offset, translucent }: TileRecord): number {
    const { pageSize, channels, sampleType } = this.product;
    return offset + 4 * pageSize * (channels * SAMPLE_TYPES[sampleType].bytes + Number(translucent));
  }

  private read(record: TileRecord, offset: number, pixels: number): Tile {
    const values = newValues(this.product, pixels);
    const alpha = record.translucent ? new Uint8Array(pixels) : undefined;
    const end = this.fill(record, offset, new Uint8Array(values.buffer));
    if (alpha) this.fill(record, end, alpha);
    return { values, alpha };
  }

  /** Returns where the bytes end. */
  private fill({ file }: TileRecord, offset: number, target: Uint8Array): number {
    if (this.files.readInto(file, offset, target) === target.length) return offset + target.length;
    throw new ScmError('invalid', file, 'it was cut short while in use. Run the command again.');
  }
}

import { LRUCache } from 'lru-cache';
import {
  type FacePoint,
  interpolatePage,
  type PageSamples,
  pageByteLength,
  pageIndex,
  SAMPLE_TYPES,
} from '../../packages/cube/index.ts';
import { hasAlpha, type ScmFile } from '../files/scm-file.ts';

const CACHE_BYTES = 128 << 20;

/** The deepest stored page over some place. */
export interface FoundPage {
  level: number;
  samples: PageSamples;
}

const cellOf = (coordinate: number, level: number) =>
  Math.max(0, Math.min(2 ** level - 1, Math.floor(coordinate * 2 ** level)));

export const indexAt = ({ face, x, y }: FacePoint, level: number): number =>
  pageIndex(face, level, cellOf(y, level), cellOf(x, level));

/** Values at points, from pages no deeper than `depth`. */
export class PageSampler {
  private readonly pages: LRUCache<number, PageSamples>;

  constructor(
    private readonly file: ScmFile,
    readonly depth = file.depth,
  ) {
    this.pages = new LRUCache({
      max: Math.min(65536, Math.max(8, Math.floor(CACHE_BYTES / pageByteLength(file.format)))),
    });
  }

  async find(point: FacePoint): Promise<FoundPage | undefined> {
    const { reader } = this.file;
    let deepest = -1;
    for (let level = 0; level <= this.depth; level++) {
      const entry = await reader.getEntry(indexAt(point, level));
      if (!entry) break;
      if (entry.status === 'stored') deepest = level;
    }
    if (deepest < 0) return undefined;
    const index = indexAt(point, deepest);
    const samples = this.pages.get(index) ?? (await reader.readPage(index));
    this.pages.set(index, samples);
    return { level: deepest, samples };
  }

  /** Plain bilinear values, as the renderer and the original tools take them. */
  interpolate({ level, samples }: FoundPage, { x, y }: FacePoint, channel: number): number {
    const within = (coordinate: number) => coordinate * 2 ** level - cellOf(coordinate, level);
    return interpolatePage(samples, this.file.format, within(x), within(y), channel);
  }

  /** Fills `target` with normalised values that owe nothing to clear samples. False where the nearest is clear. */
  read({ level, samples }: FoundPage, point: FacePoint, target: Float64Array): boolean {
    const { pageSize, channels, sampleType } = this.file.format;
    const side = pageSize + 2;
    const u = (point.x * 2 ** level - cellOf(point.x, level)) * pageSize + 0.5;
    const v = (point.y * 2 ** level - cellOf(point.y, level)) * pageSize + 0.5;
    const alpha = hasAlpha(this.file.format) ? channels - 1 : 0;
    if (alpha && !(samples[(Math.round(v) * side + Math.round(u)) * channels + alpha] > 0)) return false;
    const { unit } = SAMPLE_TYPES[sampleType];
    let total = 0;
    for (let k = 0; k < channels; k++) target[k] = 0;
    for (let corner = 0; corner < 4; corner++) {
      const at = (((v | 0) + (corner >> 1)) * side + (u | 0) + (corner & 1)) * channels;
      const share = (corner & 1 ? u % 1 : 1 - (u % 1)) * (corner >> 1 ? v % 1 : 1 - (v % 1));
      const weight = alpha ? (share * samples[at + alpha]) / unit : share;
      total += weight;
      for (let k = 0; k < (alpha || channels); k++) target[k] += weight * samples[at + k];
    }
    for (let k = 0; k < (alpha || channels); k++) target[k] /= total * unit;
    if (alpha) target[alpha] = total;
    return true;
  }
}

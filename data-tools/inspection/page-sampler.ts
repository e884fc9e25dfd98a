import { LRUCache } from 'lru-cache';
import {
  type FacePoint,
  faceDirection,
  interpolatePage,
  type PageSamples,
  pageByteLength,
  pageIndex,
  QUARTER_TURN,
  SAMPLE_TYPES,
  worldToFace,
} from '../../packages/cube/index.ts';
import { foldBorderCell } from '../builder/page-border.ts';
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

/**
 * The grid bends at a cube edge, so samples from across it lie up to half a step to one side of where bilinear
 * interpolation takes them to be. This gives the place at which it yields the value that belongs at `point`.
 */
function allowForFold(point: FacePoint, side: number): FacePoint {
  if (Math.max(Math.abs(point.x - 0.5), Math.abs(point.y - 0.5)) * side <= side / 2 - 0.5) return point;
  const asked = { ...point };
  const direction = { x: 0, y: 0, z: 0 };
  for (let round = 0; round < 3; round++) {
    const [u, v] = [asked.x * side + 0.5, asked.y * side + 0.5];
    const mean = { x: 0, y: 0 };
    for (let corner = 0; corner < 4; corner++) {
      const cell = foldBorderCell(point.face, (v | 0) - 1 + (corner >> 1), (u | 0) - 1 + (corner & 1), side);
      faceDirection(cell.face, (cell.column + 0.5) / side, (cell.row + 0.5) / side, direction);
      const { x, y, z } = worldToFace(point.face, direction, direction);
      mean.x += shareOf(corner, u, v) * (0.5 + Math.atan2(x, z) / QUARTER_TURN);
      mean.y += shareOf(corner, u, v) * (0.5 - Math.atan2(y, z) / QUARTER_TURN);
    }
    const within = (coordinate: number) => Math.max(-0.499 / side, Math.min(1 + 0.499 / side, coordinate));
    asked.x = within(asked.x + point.x - mean.x);
    asked.y = within(asked.y + point.y - mean.y);
  }
  return asked;
}

/** The bilinear weight of one of the four samples around `u`, `v`. */
const shareOf = (corner: number, u: number, v: number) =>
  (corner & 1 ? u % 1 : 1 - (u % 1)) * (corner >> 1 ? v % 1 : 1 - (v % 1));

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
    const { x, y } = allowForFold(point, pageSize * 2 ** level);
    const u = Math.max(0, Math.min(pageSize + 0.999, (x * 2 ** level - cellOf(point.x, level)) * pageSize + 0.5));
    const v = Math.max(0, Math.min(pageSize + 0.999, (y * 2 ** level - cellOf(point.y, level)) * pageSize + 0.5));
    const alpha = hasAlpha(this.file.format) ? channels - 1 : 0;
    if (alpha && !(samples[(Math.round(v) * side + Math.round(u)) * channels + alpha] > 0)) return false;
    const { unit } = SAMPLE_TYPES[sampleType];
    let total = 0;
    for (let k = 0; k < channels; k++) target[k] = 0;
    for (let corner = 0; corner < 4; corner++) {
      const at = (((v | 0) + (corner >> 1)) * side + (u | 0) + (corner & 1)) * channels;
      const share = shareOf(corner, u, v);
      const weight = alpha ? (share * samples[at + alpha]) / unit : share;
      total += weight;
      for (let k = 0; k < (alpha || channels); k++) target[k] += weight * samples[at + k];
    }
    for (let k = 0; k < (alpha || channels); k++) target[k] /= total * unit;
    if (alpha) target[alpha] = total;
    return true;
  }
}

import { LRUCache } from 'lru-cache';
import { type PageFormat, type PageSamples, pageByteLength } from '../../packages/cube/index.ts';
import type { EncodedPage } from '../../packages/format/file-layout.ts';
import { deflatePage } from '../../packages/format/page-encoding.node.ts';
import { NodePixelFiles } from '../../packages/raster/pixel-files.node.ts';
import { forEachBorderPixel } from '../builder/page-border.ts';
import { readStoredPage } from '../files/scm-file.ts';
import {
  boundsOfSquares,
  type CombineMode,
  combinePages,
  isConstant,
  type MipmapMode,
  normalsOf,
  shrinkChildren,
  toPage,
} from './page-arithmetic.ts';

/** Each page is a neighbour of eight others, so `border` asks for it again soon. */
const CACHE_BYTES = 96 << 20;

export interface PagePlace {
  file: string;
  index: number;
  offset: number;
}

export const normalFormat = ({ pageSize }: PageFormat): PageFormat => ({ pageSize, channels: 3, sampleType: 'uint8' });

/** One thread's part of the processes that read pages. */
export class PageEditor {
  private readonly files = new NodePixelFiles();
  private readonly recent: LRUCache<number, PageSamples>;

  constructor(private readonly format: PageFormat) {
    this.recent = new LRUCache({ max: Math.min(4096, Math.ceil(CACHE_BYTES / pageByteLength(format))) });
  }

  async combine(places: PagePlace[], mode: CombineMode): Promise<EncodedPage> {
    const pages = await Promise.all(places.map((place) => this.read(place)));
    return deflatePage(combinePages(pages, this.format, mode), this.format);
  }

  async parent(children: (PagePlace | undefined)[], mode: MipmapMode, spread: boolean): Promise<EncodedPage> {
    const pages = await Promise.all(children.map((place) => place && this.read(place)));
    return deflatePage(toPage(shrinkChildren(pages, this.format, mode), this.format, spread), this.format);
  }

  /** `places` are the page and then its neighbours. */
  async border(places: PagePlace[]): Promise<EncodedPage> {
    const { pageSize, channels } = this.format;
    const pages = new Map<number, PageSamples>();
    for (const place of places) {
      pages.set(place.index, this.recent.get(place.index) ?? (await this.read(place)));
      this.recent.set(place.index, pages.get(place.index));
    }
    const [{ index }] = places;
    // Only rings change, and only what lies inside them is read.
    const own = pages.get(index) as PageSamples;
    forEachBorderPixel(
      index,
      pageSize,
      (page) => pages.has(page),
      (to, page, row, column) => {
        const from = ((row + 1) * (pageSize + 2) + column + 1) * channels;
        for (let k = 0; k < channels; k++) own[to * channels + k] = (pages.get(page) as PageSamples)[from + k];
      },
    );
    return deflatePage(own, this.format);
  }

  async normal(place: PagePlace, radii: number[]): Promise<EncodedPage> {
    const format = normalFormat(this.format);
    return deflatePage(toPage(normalsOf(place.index, await this.read(place), this.format, radii), format), format);
  }

  async unlessConstant(place: PagePlace, always: boolean): Promise<EncodedPage | undefined> {
    const page = await this.read(place);
    return always || !isConstant(page, this.format) ? deflatePage(page, this.format) : undefined;
  }

  async bounds(place: PagePlace, cells: number): Promise<Float32Array[]> {
    return boundsOfSquares(await this.read(place), this.format, cells);
  }

  private read({ file, index, offset }: PagePlace): Promise<PageSamples> {
    return readStoredPage(this.files.open(file), this.format, index, offset);
  }
}

import { LRUCache } from 'lru-cache';
import {
  type FacePoint,
  interpolatePage,
  locate,
  MAX_LEVEL,
  type PageSamples,
  pageColumn,
  pageFace,
  pageLevel,
  pageRow,
  type Xyz,
} from '../../cube/index.ts';
import type { Events } from '../events.ts';
import { boundsOf, tightenBounds } from './page-bounds.ts';
import { type PageNode, storedAbove } from './page-node.ts';
import type { ScmFile } from './scm-file.ts';

const MAX_READS = 8;
const scratch: FacePoint = { face: 0, x: 0, y: 0 };

/** The last node on the way to a point: the deepest page, or an absent or pending one just below it. */
function descend(
  file: ScmFile,
  { face, x, y }: FacePoint,
  level: number,
  ask: boolean,
  virtual: boolean,
): PageNode | undefined {
  let page: PageNode | undefined = file.status === 'open' ? file.roots[face] : undefined;
  while (page?.exists && page.level < level && (virtual || page.status !== 'virtual')) {
    const children: PageNode[] | undefined = ask ? file.childrenOf(page) : page.children;
    if (!children) break;
    const side = 1 << page.level;
    page = children[(y * side - page.row >= 0.5 ? 2 : 0) + (x * side - page.column >= 0.5 ? 1 : 0)];
  }
  return page;
}

function valueIn(page: PageNode, samples: PageSamples, { x, y }: FacePoint): number | undefined {
  const side = 1 << page.level;
  const value = page.file.info && interpolatePage(samples, page.file.info, x * side - page.column, y * side - page.row);
  return Number.isFinite(value) ? value : undefined;
}

/** The last node on the way to the page with this index. */
function descendTo(file: ScmFile | undefined, index: number): PageNode | undefined {
  if (!file || !Number.isInteger(index) || index < 0 || pageLevel(index) > MAX_LEVEL) return undefined;
  const side = 2 ** pageLevel(index);
  const centre = { face: pageFace(index), x: (pageColumn(index) + 0.5) / side, y: (pageRow(index) + 0.5) / side };
  return descend(file, centre, pageLevel(index), true, true);
}

export function isCatalogued(file: ScmFile | undefined, index: number): boolean {
  const page = descendTo(file, index);
  return page?.index === index && (page.status === 'stored' || page.status === 'virtual');
}

export function pageBounds(file: ScmFile, index: number): [number, number] {
  const { min, max } = boundsOf(file, descendTo(file, index), { min: 0, max: 0 });
  return [min, max];
}

/** Answers questions about values. Pages that only a question needs are kept apart from those being drawn. */
export class PageQueries {
  /** What the synchronous queries have asked for and not yet received. */
  readonly asked = new Map<PageNode, Promise<unknown>>();
  private readonly kept: LRUCache<PageNode, PageSamples>;
  private readonly turns: (() => void)[] = [];
  private reads = 0;

  constructor(
    budgetBytes: number,
    private readonly events: Events,
  ) {
    // Four pages fit whatever the budget, or a query at a page's corner would never be answered.
    const share = Math.max(1, Math.floor(budgetBytes / 4));
    this.kept = new LRUCache({
      maxSize: 4 * share,
      sizeCalculation: (samples) => Math.min(share, samples.byteLength),
      onInsert(samples, page) {
        page.querySamples = samples;
      },
      dispose(_, page) {
        page.querySamples = undefined;
      },
    });
  }

  /** The normalised first channel, from the deepest page in memory. With `ask`, the deepest stored one is fetched. */
  peek(file: ScmFile, direction: Xyz, ask: boolean): number | undefined {
    const last = descend(file, locate(direction, scratch), MAX_LEVEL, ask, false);
    let page = storedAbove(last);
    const missing = last?.lookup ? last : page?.samples || page?.querySamples ? undefined : page;
    if (ask && missing && !this.asked.has(missing)) {
      const answer = this.sample(file, direction).then(() => {
        this.asked.delete(missing);
        this.events.changed();
      });
      this.asked.set(missing, answer);
    }
    for (; page; page = page.parent) {
      const samples = page.samples ?? (page.querySamples && this.kept.get(page));
      if (samples) return valueIn(page, samples, locate(direction, scratch));
    }
    return undefined;
  }

  /** The normalised first channel, from the deepest stored page that can be read. */
  async sample(file: ScmFile, direction: Xyz): Promise<number | undefined> {
    const point = locate(direction);
    await file.opened;
    let last = descend(file, point, MAX_LEVEL, true, false);
    while (last?.lookup) {
      await last.lookup;
      last = descend(file, point, MAX_LEVEL, true, false);
    }
    for (let page = storedAbove(last); page; page = storedAbove(page.parent)) {
      const samples = page.samples ?? this.kept.get(page) ?? (await this.fetch(page));
      if (samples) return valueIn(page, samples, point);
    }
    return undefined;
  }

  /** Forgets the pages of one file, or of all. */
  flush(file?: ScmFile): void {
    for (const page of [...this.kept.keys()]) if (!file || page.file === file) this.kept.delete(page);
  }

  private async fetch(page: PageNode): Promise<PageSamples | undefined> {
    if (page.read) return this.keep(page);
    if (this.reads < MAX_READS) this.reads++;
    else await new Promise<void>((resolve) => this.turns.push(resolve));
    const samples = await this.keep(page);
    const next = this.turns.shift();
    if (next) next();
    else this.reads--;
    return samples;
  }

  private async keep(page: PageNode): Promise<PageSamples | undefined> {
    const samples = page.failed ? undefined : await page.file.joinRead(page).samples;
    if (samples && page.file.status === 'open') {
      this.kept.set(page, samples);
      tightenBounds(page, samples);
    }
    return samples;
  }
}

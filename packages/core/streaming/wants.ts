import type { PageNode } from '../files/page-node.ts';

/** A bound for a program that draws and never updates. */
const MAX_WANTS = 1 << 17;

/** The pages that some views want. A priority is about the page's size on screen, in pixels. */
export class Wants {
  readonly pages: PageNode[] = [];
  readonly priorities: number[] = [];
  /** The arrays keep their length, so that a steady frame allocates nothing. */
  count = 0;

  /** `weight` ranks this list against others. */
  constructor(public weight: number) {}

  add(page: PageNode, priority: number): void {
    if (this.count === MAX_WANTS) this.count = 0;
    this.pages[this.count] = page;
    this.priorities[this.count++] = priority;
  }

  clear(): void {
    this.count = 0;
  }

  /** Also lets go of the pages. */
  release(): void {
    this.count = this.pages.length = 0;
  }
}

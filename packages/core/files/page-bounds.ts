import { type PageSamples, SAMPLE_TYPES } from '../../cube/index.ts';
import type { PageNode } from './page-node.ts';
import type { ScmFile } from './scm-file.ts';

export interface Range {
  min: number;
  max: number;
}

/** Floats have no natural range, so for them the values seen so far stand in for one. */
const floatsSeen = new WeakMap<ScmFile, Range>();

/** The normalised bounds of a page: its own, its nearest ancestor's, or the file's whole range. */
export function boundsOf(file: ScmFile, page: PageNode | undefined, target: Range): Range {
  while (page && Number.isNaN(page.min)) page = page.parent;
  const type = file.info?.sampleType;
  const seen = !page && type === 'float32' ? floatsSeen.get(file) : undefined;
  if (seen) {
    // Coarse pages are averages, so the peaks of finer ones reach further.
    const margin = (seen.max - seen.min) / 2;
    target.min = seen.min - margin;
    target.max = seen.max + margin;
  } else {
    target.min = page?.min ?? (type === 'int8' || type === 'int16' ? -1 : 0);
    target.max = page?.max ?? 1;
  }
  return target;
}

/** Learns unknown bounds from a page's samples: exactly for a leaf, and then for each ancestor that they complete. */
export function tightenBounds(page: PageNode, samples: PageSamples): void {
  const { file } = page;
  if (!file.info || !Number.isNaN(page.min)) return;
  const { channels, sampleType } = file.info;
  const isLeaf = file.childrenOf(page)?.every((child) => child.status === 'absent') ?? true;
  if (!isLeaf && sampleType !== 'float32') return;
  let min = Infinity;
  let max = -Infinity;
  for (let i = 0; i < samples.length; i += channels) {
    if (samples[i] < min) min = samples[i];
    if (samples[i] > max) max = samples[i];
  }
  if (!Number.isFinite(max - min)) return;
  if (sampleType === 'float32') {
    const seen = floatsSeen.get(file) ?? { min, max };
    floatsSeen.set(file, { min: Math.min(seen.min, min), max: Math.max(seen.max, max) });
  }
  if (!isLeaf) return;
  page.min = min / SAMPLE_TYPES[sampleType].unit;
  page.max = max / SAMPLE_TYPES[sampleType].unit;
  for (let up = page.parent; up?.children && Number.isNaN(up.min); up = up.parent) {
    // One unknown child makes these NaN, which is right.
    up.min = Math.min(...up.children.map((child) => child.min));
    up.max = Math.max(...up.children.map((child) => child.max));
  }
}

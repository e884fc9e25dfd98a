import { boundsOf } from '../files/page-bounds.ts';
import type { ScmImage } from './image.ts';

/** What a colour-mapped layer's colours mean. */
export interface Legend {
  /** Evenly spaced from `min` to `max`, as `#rrggbb` or `#rrggbbaa`. */
  colors: string[];
  min: number;
  max: number;
  units: string;
}

// Viridis and magma are by Stéfan van der Walt and Nathaniel Smith (CC0).
const COLOR_MAPS: Record<string, string> = {
  viridis: '440154 472d7b 3b528b 2c728e 21918c 28ae80 5ec962 addc30 fde725',
  magma: '000004 1d1147 51127c 822681 b73779 e75263 fc8961 fec488 fcfdbf',
  gray: '000000 ffffff',
  terrain: '24306e 2b7fb0 5aa87a c9c87f b98552 8a5a44 f4f1ec',
  spectrum: '5a2a8c 2a5fd0 22b8c8 4cc45a e8e04a f08c2e d6332b f6eeee',
  diverging: '23509e 7fb0d8 f4f4f2 ee9c7c a8202c',
};
const SLOPE_RANGE = [0, 40];

/** @internal How an image's normalised values become physical ones. Heights become metres above the body's radius. */
export function physicalScale({ file, normalMin, normalMax, hasOwnRange }: ScmImage) {
  const metadata = hasOwnRange ? undefined : file?.info?.metadata;
  if (!metadata) return { offset: normalMin, scale: normalMax - normalMin, units: '' };
  const { kind, values, metresPerUnit = 1, heightsAre, radius = 0, units = '' } = metadata;
  if (kind !== 'height') return { offset: values[0], scale: values[1] - values[0], units };
  const offset = values[0] * metresPerUnit - (heightsAre === 'radii' ? radius : 0);
  return { offset, scale: (values[1] - values[0]) * metresPerUnit, units: 'm' };
}

function normalisedRange({ file }: ScmImage): number[] {
  const { range, values } = file?.info?.metadata ?? {};
  if (range && values) return range.map((value) => (value - values[0]) / (values[1] - values[0]));
  const roots = file?.roots.filter((root) => root.exists).map((root) => boundsOf(file, root, { min: 0, max: 0 }));
  return roots?.length ? [Math.min(...roots.map(({ min }) => min)), Math.max(...roots.map(({ max }) => max))] : [0, 1];
}

export function checkColorMap(colorMap: ScmImage['colorMap']): void {
  const isList =
    Array.isArray(colorMap) &&
    colorMap.length > 1 &&
    colorMap.every((color) => /^#[\da-f]{6}([\da-f]{2})?$/i.test(color));
  if (colorMap === undefined || isList || Object.hasOwn(COLOR_MAPS, `${colorMap}`)) return;
  throw new RangeError(
    `colorMap must be ${Object.keys(COLOR_MAPS).join(', ')}, or a list of #rrggbb colours, not ${colorMap}.`,
  );
}

export function legendOf(image: ScmImage): Legend | undefined {
  const { slope, colorMap = slope ? 'magma' : undefined } = image;
  if (!colorMap) return undefined;
  const { offset, scale, units } = physicalScale(image);
  const [min, max] =
    image.range ?? (slope ? SLOPE_RANGE : normalisedRange(image).map((value) => offset + scale * value));
  const colors = Array.isArray(colorMap) ? colorMap : COLOR_MAPS[colorMap].split(' ').map((color) => `#${color}`);
  return { colors, min, max, units: slope ? '°' : units };
}

import type { ScmMetadata } from '../../packages/format/page-source.ts';
import type { Plan } from '../../packages/raster/planning/plan.ts';
import type { Product } from './tile.ts';

const LISTED_SOURCES = 4;

export const brief = (value: number, digits = 7): number => Number(value.toPrecision(digits));

/** A length on the body where its radius is known, and an angle otherwise. */
export function describeAngle(radians: number, radius?: number): string {
  if (!radius) return `${brief((radians * 180) / Math.PI, 3)} degrees`;
  return radians * radius < 1000 ? `${brief(radians * radius, 3)} m` : `${brief((radians * radius) / 1000, 3)} km`;
}

export function describeKind({ kind, heightsAre, units, body, radius }: ScmMetadata): string {
  const values = [heightsAre, units && `in ${units}`].filter(Boolean).join(' ');
  return [values ? `${kind} (${values})` : kind, body, radius && `radius ${brief(radius, 10)} m`]
    .filter(Boolean)
    .join(', ');
}

export const describeRange = ({ range, units }: ScmMetadata): string =>
  `${range?.map((end) => brief(end, 9)).join(' to ')}${units ? ` ${units}` : ''}`;

/** A few lines that let a person catch a wrong guess before the work is done. */
export function describePlan(plan: Plan, product: Product, kindWasGiven: boolean): string[] {
  const { layers, metadata, pageSize, depth } = plan;
  const lines = layers.slice(0, LISTED_SOURCES).map(({ raster, location }, i) => {
    const { width, height, type, bands } = raster.levels[0].grid;
    const { basis, projection, pixelRadians } = plan.sources[i];
    const place = {
      map: `${projection}${location.crop ? ' cropped to --bounds' : ''}`,
      bounds: 'placed by --bounds',
      sphere: 'taken as the whole sphere',
      gpano: 'placed by its GPano metadata',
      cube: 'cube face',
    }[basis];
    const size = `${width} x ${height}${bands > 1 ? ` x ${bands}` : ''} ${type}`;
    return `${raster.name}: ${raster.format}, ${size}, ${place}, ${describeAngle(pixelRadians, metadata.radius)} a pixel`;
  });
  if (layers.length > LISTED_SOURCES) lines.push(`and ${layers.length - LISTED_SOURCES} more inputs`);
  lines.push(...plan.empty.map((name) => `${name}: left out, because it holds no valid pixel`));
  const doubt =
    metadata.kind === 'scalar' && plan.channels === 1 && !kindWasGiven ? '. For terrain, give --kind height' : '';
  const sample = describeAngle(Math.PI / 2 / (pageSize * 2 ** depth), metadata.radius);
  return [
    ...lines,
    `Kind: ${describeKind(metadata)}${doubt}`,
    `Pages: size ${pageSize}, depth ${depth} (${sample} a sample), ${product.sampleType}, ${product.compression}`,
  ];
}

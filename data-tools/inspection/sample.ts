import { fromLatLon, locate, SAMPLE_TYPES } from '../../packages/cube/index.ts';
import { physicalValue } from '../../packages/format/description.ts';
import type { ScmMetadata } from '../../packages/format/page-source.ts';
import { UsageError } from '../builder/build-options.ts';
import { hasAlpha, type ScmFile, withScmFile } from '../files/scm-file.ts';
import { PageSampler } from './page-sampler.ts';

/** A file from the original tools says nothing of its values, so they are taken as stored. */
export const metadataOf = ({ metadata, sampleType, channels }: ScmFile): ScmMetadata =>
  metadata ?? { kind: channels > 2 ? 'color' : 'scalar', values: [0, SAMPLE_TYPES[sampleType].unit] };

/** The channels that hold the source's bands. */
export const bandCount = (file: ScmFile): number =>
  file.metadata?.bandValues?.length ?? file.channels - Number(hasAlpha(file.format));

export function physicalSampler(file: ScmFile): (lat: number, lon: number) => Promise<number[] | undefined> {
  const sampler = new PageSampler(file);
  const metadata = metadataOf(file);
  const values = new Float64Array(file.channels);
  return async (lat, lon) => {
    if (!(Math.abs(lat) <= 90 && Number.isFinite(lon))) {
      throw new UsageError(`${lat}, ${lon} is no place. Give the latitude, from -90 to 90, and then the longitude.`);
    }
    const point = locate(fromLatLon(lat, lon));
    const page = await sampler.find(point);
    if (!page || !sampler.read(page, point, values)) return undefined;
    return Array.from({ length: bandCount(file) }, (_, channel) => physicalValue(values[channel], metadata, channel));
  };
}

/** For each latitude and longitude: the channels in physical units, without alpha, or undefined for no data. */
export function sample(
  file: string,
  points: Iterable<readonly [lat: number, lon: number]>,
): Promise<(number[] | undefined)[]> {
  return withScmFile(file, async (opened) => {
    const at = physicalSampler(opened);
    const results = [];
    for (const [lat, lon] of points) results.push(await at(lat, lon));
    return results;
  });
}

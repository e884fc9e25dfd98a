import { ScmError } from '../cube/index.ts';
import { openGeoTiff } from './formats/geotiff.ts';
import { openRadiance } from './formats/radiance.ts';
import { applySidecars } from './formats/sidecars.ts';
import type { Raster, RasterFiles } from './raster.ts';

const PICTURES: [string, RegExp][] = [
  ['PNG', /^\x89PNG/],
  ['JPEG', /^\xff\xd8\xff/],
  ['WebP', /^RIFF.{4}WEBP/s],
];

async function openPicture(name: string, format: string, files: RasterFiles): Promise<Raster> {
  const { grid, xmp } = await files.decodePicture(name);
  const alphaBand = grid.bands % 2 ? undefined : grid.bands - 1;
  return { name, format, levels: [{ grid }], alphaBand, rgb: grid.bands > 2, lossy: format === 'JPEG', xmp };
}

/** Reads what a file says about itself. Its content decides its format, whatever its extension. */
export async function openRaster(name: string, files: RasterFiles): Promise<Raster> {
  const source = files.open(name);
  const start = String.fromCharCode(...(await source.read(0, 2048)));
  if (!start) throw new ScmError('invalid', name, 'the file is empty. Download or copy it again.');
  const picture = PICTURES.find(([, signature]) => signature.test(start))?.[0];
  if (picture) return applySidecars(await openPicture(name, picture, files), files);
  if (/^(II[*+]\0|MM\0[*+])/.test(start)) return applySidecars(await openGeoTiff(source), files);
  if (/^#\?\w/.test(start)) return applySidecars(await openRadiance(source), files);
  throw new ScmError('unsupported', name, 'its format is unknown. Convert it to GeoTIFF.');
}

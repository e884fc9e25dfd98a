import { ScmError } from '../../cube/index.ts';
import { readGPano } from '../formats/gpano.ts';
import { resolveCrs } from '../geo/geo-keys.ts';
import { DEGREES, type Location, placeInBounds, WHOLE_SPHERE } from '../geo/pixel-mapping.ts';
import { createProjection } from '../geo/projection.ts';
import type { GeoTransform, Raster } from '../raster.ts';
import { placeCubeFaces } from './cube-faces.ts';
import type { SourceOptions } from './options.ts';

export interface Located {
  raster: Raster;
  location: Location;
  /** How it came by its place. Only `map` carries a body's radius. */
  basis: 'map' | 'bounds' | 'sphere' | 'gpano' | 'cube';
}

function couldBeDegrees(t: GeoTransform, width: number, height: number): boolean {
  // The centres of the outer pixels, since the edges of a world map may overhang.
  return [0.5, width - 0.5].every((column) =>
    [0.5, height - 0.5].every(
      (row) => Math.abs(t[0] + t[1] * column + t[2] * row) < 721 && Math.abs(t[3] + t[4] * column + t[5] * row) < 91,
    ),
  );
}

async function locateMap(raster: Raster, transform: GeoTransform, options: SourceOptions): Promise<Location> {
  const { name, crsFault } = raster;
  const { width, height } = raster.levels[0].grid;
  const stated = options.crs ? await resolveCrs(options.crs, name) : raster.crs;
  const crs = stated ?? DEGREES;
  const inDegrees = createProjection(crs, name).name === 'geographic';
  if ((stated || !crsFault) && (!inDegrees || crs.includes('to_degree') || couldBeDegrees(transform, width, height))) {
    return { crs, transform, width, height, crop: options.bounds };
  }
  const fault = stated
    ? 'its coordinate system is in degrees, but its coordinates are too large for that'
    : (crsFault ?? 'it has coordinates that are not degrees, and no coordinate system');
  const remedy =
    crsFault && !stated
      ? 'Reproject it, or name an equivalent system with --crs'
      : 'Name its system with --crs, as in --crs EPSG:32611';
  const reason = `${fault}. ${remedy}.`;
  throw new ScmError(crsFault && !stated ? 'unsupported' : 'invalid', name, reason);
}

export async function locateRasters(rasters: Raster[], options: SourceOptions): Promise<Located[]> {
  const faces = placeCubeFaces(rasters);
  const located: Located[] = [];
  for (const [i, raster] of rasters.entries()) {
    const { width, height } = raster.levels[0].grid;
    if (faces) {
      located.push({ raster, basis: 'cube', location: { ...faces[i], width, height, crop: options.bounds } });
    } else if (raster.transform) {
      located.push({ raster, basis: 'map', location: await locateMap(raster, raster.transform, options) });
    } else if (raster.placementFault && !options.bounds) {
      throw new ScmError('unsupported', raster.name, raster.placementFault);
    } else {
      const panorama = options.bounds ? undefined : readGPano(raster.xmp, raster.name);
      const placement = placeInBounds(options.bounds ?? panorama ?? WHOLE_SPHERE, width, height);
      const basis = options.bounds ? 'bounds' : panorama ? 'gpano' : 'sphere';
      located.push({ raster, basis, location: { ...placement, width, height } });
    }
  }
  const [, second] = located.filter(({ basis }) => basis === 'sphere' || basis === 'bounds');
  if (second) {
    const reason =
      'more than one input has no georeferencing, so they would all lie in the same place. ' +
      'Give each a world file, or build them one at a time.';
    throw new ScmError('invalid', second.raster.name, reason);
  }
  return located;
}

import type { Raster } from '../raster.ts';

/** A map projection as PDS3, PDS4 and ISIS labels give it. Lengths are metres, and longitudes east. */
export interface PlanetaryProjection {
  name: string;
  equatorialRadius: number;
  polarRadius: number;
  planetographic: boolean;
  longitude: number;
  latitude: number;
  parallels: (number | undefined)[];
  scaleFactor?: number;
  /** Of the sphere of an equirectangular map, where the label states it. */
  localRadius?: number;
}

function parameters(projection: PlanetaryProjection): string | undefined {
  const { equatorialRadius: a, polarRadius: b, planetographic, latitude, scaleFactor = 1 } = projection;
  const [first, second] = projection.parallels;
  const sphere = `+R=${a}`;
  const figure = planetographic ? `+a=${a} +b=${b}` : sphere;
  const centred = `+lat_0=${latitude}`;
  const cone = `${centred} +lat_1=${first ?? latitude} +lat_2=${second ?? first ?? latitude}`;
  const trueLatitude = first ?? latitude;
  const [cos, sin] = [Math.cos((trueLatitude * Math.PI) / 180), Math.sin((trueLatitude * Math.PI) / 180)];
  const localRadius = projection.localRadius ?? (a * b) / Math.hypot(b * cos, a * sin);
  // Near a pole, planetocentric latitudes on an ellipsoid fall as they would on a sphere of its polar radius.
  const polar = `stere +lat_0=${(latitude || trueLatitude) < 0 ? -90 : 90} ${planetographic ? figure : `+R=${b}`}`;
  const polarScale = Math.abs(trueLatitude) < 90 && trueLatitude ? `+lat_ts=${trueLatitude}` : `+k_0=${scaleFactor}`;
  const known: Record<string, string> = {
    SIMPLECYLINDRICAL: `eqc ${sphere}`,
    EQUIRECTANGULAR: `eqc +lat_ts=${trueLatitude} +R=${localRadius}`,
    POLARSTEREOGRAPHIC: `${polar} ${polarScale}`,
    STEREOGRAPHIC: `stere ${centred} +k_0=${scaleFactor} ${sphere}`,
    SINUSOIDAL: `sinu ${sphere}`,
    ORTHOGRAPHIC: `ortho ${centred} ${sphere}`,
    MERCATOR: `merc ${trueLatitude ? `+lat_ts=${trueLatitude}` : `+k_0=${scaleFactor}`} ${figure}`,
    TRANSVERSEMERCATOR: `tmerc ${centred} +k_0=${scaleFactor} ${figure}`,
    LAMBERTCONFORMAL: `lcc ${cone} ${figure}`,
    ALBERSCONICAL: `aea ${cone} ${figure}`,
    LAMBERTAZIMUTHAL: `laea ${centred} ${sphere}`,
    AZIMUTHALEQUIDISTANT: `aeqd ${centred} ${sphere}`,
    MOLLWEIDE: `moll ${sphere}`,
    ROBINSON: `robin ${sphere}`,
  };
  const name = projection.name.toUpperCase().replace(/[^A-Z]/g, '');
  const key = name
    .replace(/(CONIC|EQUALAREA|PROJECTION)$/, '')
    .replace(/^EQUIDISTANT(CYLINDRICAL)?$|^EQUIRECTANGULAR.*/, 'EQUIRECTANGULAR');
  return Object.hasOwn(known, key) ? known[key] : undefined;
}

export function planetaryCrs(projection: PlanetaryProjection): Pick<Raster, 'crs' | 'crsFault' | 'radius'> {
  const found = parameters(projection);
  const radius = projection.equatorialRadius;
  return found
    ? { radius, crs: `+proj=${found} +lon_0=${projection.longitude}` }
    : { radius, crsFault: `its projection, ${projection.name}, is not supported` };
}

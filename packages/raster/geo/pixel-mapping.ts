import { ScmError, type Xyz } from '../../cube/index.ts';
import type { Bounds, GeoTransform, Placement } from '../raster.ts';
import { createProjection, type Point, type Projection, RADIANS } from './projection.ts';

/** Where a raster lies on the sphere. */
export interface Location extends Placement {
  width: number;
  height: number;
  /** For a panorama, which is seen from inside: its centre goes to -Z and its columns run westwards. */
  mirrored?: boolean;
  /** Nothing outside it is used. */
  crop?: Bounds;
}

export const DEGREES = '+proj=longlat';
export const WHOLE_SPHERE: Bounds = [-180, -90, 180, 90];

export function placeInBounds([west, south, east, north]: Bounds, width: number, height: number): Placement {
  return { crs: DEGREES, transform: [west, (east - west) / width, 0, north, 0, (south - north) / height] };
}

function invert([x, a, b, y, c, d]: GeoTransform): GeoTransform {
  const k = 1 / (a * d - b * c);
  return [k * (b * y - d * x), k * d, -k * b, k * (c * x - a * y), -k * c, k * a];
}

const check = { x: 0, y: 0 };

/** Between directions and pixel coordinates, in which the first pixel's centre is 0.5, 0.5. */
export class PixelMapping {
  readonly projection: Projection;
  /** Columns in one turn of longitude, where they repeat at all. */
  readonly period?: number;
  /** Whether the columns go all the way round. */
  readonly wraps: boolean;
  /** The row coordinate of a pole that the top or the bottom edge lies on. */
  readonly topPole?: number;
  readonly bottomPole?: number;
  private readonly inverse: GeoTransform;
  private readonly centreX: number;

  constructor(
    readonly location: Location,
    file: string,
  ) {
    const { transform: t, width, height } = location;
    this.projection = createProjection(location.crs, file);
    this.inverse = invert(t);
    if (!this.inverse.every(Number.isFinite)) {
      const reason = 'its pixels have no size on the map. Repair its georeferencing.';
      throw new ScmError('invalid', file, reason);
    }
    this.centreX = t[0] + (t[1] * width + t[2] * height) / 2;
    this.period = this.projection.period && !t[2] && !t[4] ? this.projection.period / Math.abs(t[1]) : undefined;
    this.wraps = !!this.period && width > this.period - 0.75;
    for (const y of this.period ? [90, -90] : []) {
      const pole = { x: 0, y };
      this.projection.forward(pole);
      const row = (pole.y - t[3]) / t[5];
      if (Math.abs(row) < 1) this.topPole = row;
      else if (Math.abs(row - height) < 1) this.bottomPole = row;
    }
  }

  get coversSphere(): boolean {
    return this.wraps && this.topPole !== undefined && this.bottomPole !== undefined && !this.location.crop;
  }

  /** The direction need not be a unit vector. Gives NaN where the map has no such place. */
  toPixel({ x, y, z }: Xyz, target: Point): void {
    const { projection, inverse: t } = this;
    const { crop, mirrored } = this.location;
    const lon = Math.atan2(x, mirrored ? -z : z) / RADIANS;
    const lat = Math.atan2(y, Math.sqrt(x * x + z * z)) / RADIANS;
    target.x = lon;
    target.y = lat;
    projection.forward(target);
    if (projection.period) {
      target.x -= projection.period * Math.round((target.x - this.centreX) / projection.period);
    } else {
      // Many projections fold the far side of the sphere onto the map. Such a point does not come back.
      check.x = target.x;
      check.y = target.y;
      projection.inverse(check);
      const turn = (check.x - lon) / 360;
      const east = 360 * (turn - Math.round(turn)) * Math.cos(lat * RADIANS);
      if (!(Math.abs(east) + Math.abs(check.y - lat) < 0.05)) target.x = Number.NaN;
    }
    if (crop && (lat < crop[1] || lat > crop[3] || (lon - crop[0] + 720) % 360 > crop[2] - crop[0])) {
      target.x = Number.NaN;
    }
    const column = t[0] + t[1] * target.x + t[2] * target.y;
    target.y = t[3] + t[4] * target.x + t[5] * target.y;
    target.x = column;
  }

  /** A unit vector, or undefined where the pixel lies off the map. */
  toDirection(column: number, row: number): Xyz | undefined {
    const { transform: t, mirrored } = this.location;
    const [mapX, mapY] = [t[0] + t[1] * column + t[2] * row, t[3] + t[4] * column + t[5] * row];
    const point = { x: mapX, y: mapY };
    this.projection.inverse(point);
    const [lon, lat] = [point.x * RADIANS, point.y * RADIANS];
    if (!this.projection.period) {
      this.projection.forward(point);
      if (!(Math.hypot(point.x - mapX, point.y - mapY) < 1e-3 * (this.projection.radius ?? 6e6))) return undefined;
    }
    if (!Number.isFinite(lon + lat)) return undefined;
    const ring = Math.cos(lat);
    return { x: ring * Math.sin(lon), y: Math.sin(lat), z: (mirrored ? -ring : ring) * Math.cos(lon) };
  }
}

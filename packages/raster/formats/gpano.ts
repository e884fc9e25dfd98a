import { ScmError } from '../../cube/index.ts';
import type { Bounds } from '../raster.ts';
import { toNumber } from './numbers.ts';

/** The part of the sphere that a picture's Photo Sphere (GPano) metadata gives it, if it has any. */
export function readGPano(xmp: string | undefined, file: string): Bounds | undefined {
  // XMP allows a property as an attribute or as an element.
  const property = (name: string) =>
    new RegExp(`GPano:${name}(?:\\s*=\\s*["']|>)([^"'<]*)`).exec(xmp ?? '')?.[1].trim();
  const number = (name: string) => toNumber(property(name) ?? '');
  const projection = property('ProjectionType');
  if (!projection && !property('FullPanoWidthPixels')) return undefined;
  if (projection && projection.toLowerCase() !== 'equirectangular') {
    throw new ScmError('unsupported', file, `it is a ${projection} panorama. Stitch it as an equirectangular one.`);
  }
  if (!property('CroppedAreaImageWidthPixels')) return [-180, -90, 180, 90];
  // Only ratios are used, because a resized picture often keeps its first metadata.
  const fullWidth = number('FullPanoWidthPixels');
  const fullHeight = number('FullPanoHeightPixels') || fullWidth / 2;
  const west = (360 * (number('CroppedAreaLeftPixels') || 0)) / fullWidth - 180;
  const north = 90 - (180 * (number('CroppedAreaTopPixels') || 0)) / fullHeight;
  const east = west + (360 * number('CroppedAreaImageWidthPixels')) / fullWidth;
  const south = north - (180 * number('CroppedAreaImageHeightPixels')) / fullHeight;
  if (east > west && north > south && Number.isFinite(east + south)) return [west, south, east, north];
  throw new ScmError('invalid', file, 'its GPano crop is incomplete. Give its place with --bounds w,s,e,n.');
}

import type { ScmMetadata } from '../../format/page-source.ts';
import type { Bounds } from '../raster.ts';

/** Each overrides what would be inferred from the sources. */
export interface SourceOptions {
  kind?: ScmMetadata['kind'];
  /** Samples along a page's side: an even number, 254 by default. */
  pageSize?: number;
  /** The deepest level. */
  depth?: number;
  /** Degrees. Places inputs that have no georeferencing, and crops those that have. */
  bounds?: Bounds;
  /** The body's reference radius in metres. */
  radius?: number;
  /** `EPSG:32611`, a PROJ string or WKT. */
  crs?: string;
  /** One to three bands, counted from 1. */
  bands?: number[];
  /** The raw value that marks a pixel without data. */
  nodata?: number;
  /** The physical value is `raw * scale + offset`. */
  scale?: number;
  offset?: number;
  units?: string;
  heightsAre?: 'elevations' | 'radii';
  /** The width in samples over which an input fades into the one beneath it. */
  feather?: number;
}

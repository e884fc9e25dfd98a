import type { ScmMetadata } from '../../packages/format/page-source.ts';
import { isEarthSized } from '../../packages/raster/geo/bodies.ts';
import type { GeoTransform } from '../../packages/raster/raster.ts';
import type { TagValues } from './tiled-tiff.ts';

const GeoTag = {
  scale: 33550,
  tiepoint: 33922,
  keys: 34735,
  doubles: 34736,
  text: 34737,
  metadata: 42112,
  noData: 42113,
};
const USER_DEFINED = 32767;
const [DEGREE, METRE, GNOMONIC] = [9102, 9001, 19];

/** A number in an array is stored as a double. */
type GeoKey = [key: number, value: number | [number] | string];

function geodeticKeys({ radius, body = 'Unknown' }: ScmMetadata, projected: boolean): GeoKey[] {
  if (!radius) return [];
  if (isEarthSized(radius) && !projected) return [[2048, 4326]];
  const name = body.replace(/[^\w ]/g, '');
  return [
    [2048, USER_DEFINED],
    [2049, `GCS Name = ${name}|Datum = ${name}|Ellipsoid = ${name}|Primem = Reference_Meridian|`],
    [2050, USER_DEFINED],
    [2054, DEGREE],
    [2056, USER_DEFINED],
    [2057, [radius]],
    [2058, [radius]],
  ];
}

/** In degrees, or with `centre` in a gnomonic projection about it. */
export function placementTags(
  t: GeoTransform,
  metadata: ScmMetadata,
  centre?: { lat: number; lon: number },
): TagValues[] {
  const keys: GeoKey[] = [[1024, centre ? 1 : 2], [1025, 1], ...geodeticKeys(metadata, !!centre)];
  if (centre) {
    keys.push([3072, USER_DEFINED], [3074, USER_DEFINED], [3075, GNOMONIC], [3076, METRE]);
    keys.push([3088, [centre.lon]], [3089, [centre.lat]]);
  }
  const doubles: number[] = [];
  let text = '';
  const entries = keys.flatMap(([key, value]) => {
    if (typeof value === 'number') return [key, 0, 1, value];
    if (typeof value !== 'string') return [key, GeoTag.doubles, 1, doubles.push(...value) - 1];
    text += `${value}|`;
    return [key, GeoTag.text, value.length + 1, text.length - value.length - 1];
  });
  const place: TagValues[] = [
    [GeoTag.scale, Float64Array.of(t[1], -t[5], 0)],
    [GeoTag.tiepoint, Float64Array.of(0, 0, 0, t[0], t[3], 0)],
  ];
  // Without a radius there is no coordinate system to name.
  if (!metadata.radius) return place;
  const directory = Uint16Array.of(1, 1, 0, keys.length, ...entries);
  return [...place, [GeoTag.keys, directory], [GeoTag.doubles, Float64Array.from(doubles)], [GeoTag.text, text]];
}

/** GDAL's tags for what the values mean. */
export function valueTags(bands: { scale: number; offset: number }[], units?: string, noData?: number): TagValues[] {
  const item = (role: string, band: number, value: unknown) =>
    `<Item name="${role.toUpperCase()}" sample="${band}" role="${role}">${value}</Item>`;
  const items = bands.flatMap(({ scale, offset }, band) => [
    ...(scale === 1 && !offset ? [] : [item('offset', band, offset), item('scale', band, scale)]),
    ...(units
      ? [
          item(
            'unittype',
            band,
            units.replace(/[<>&]/g, (mark) => `&#${mark.charCodeAt(0)};`),
          ),
        ]
      : []),
  ]);
  return [
    [GeoTag.metadata, items.length ? `<GDALMetadata>${items.join('')}</GDALMetadata>` : ''],
    [GeoTag.noData, noData === undefined ? '' : String(noData).toLowerCase()],
  ];
}

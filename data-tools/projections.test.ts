import { beforeAll, describe, expect, test } from 'vitest';
import { directionOf, gdal, hasGdal, temporaryFolder, writeMap } from './tools.fixture.ts';
import { build, sample } from './tools.ts';

const path = temporaryFolder();
const MOON = '+R=1737400';
const CORNER = 35.2643897;
const CUBE_CORNERS = [45, 135, -45, -135].flatMap((lon) => [
  [CORNER, lon],
  [-CORNER, lon],
]);
const SEAMS = [-60, -20, 0, 33, 70].flatMap((lat) => [180, -179.9, 179.9, 0, 0.1, -0.1, 45].map((lon) => [lat, lon]));
const POLES = [90, 89.8, 89.2].flatMap((lat) =>
  [0, 100, 180, -77].flatMap((lon) => [
    [lat, lon],
    [-lat, lon],
  ]),
);
const EVERYWHERE = [...CUBE_CORNERS, ...SEAMS, ...POLES];
const withoutPoles = [...CUBE_CORNERS, ...SEAMS];
const near = (lat, lon, reach) =>
  [-1, -0.3, 0, 0.6, 1].flatMap((y) => [-1, 0, 0.2, 1].map((x) => [lat + y * reach, lon + x * reach]));
const cap = (sign) => EVERYWHERE.filter(([lat]) => sign * lat > 30);
const square = (half, x = 0, y = 0) => `${x - half} ${y - half} ${x + half} ${y + half}`;
const HALF_TURN = Math.PI * 1737400;
const WORLD = `${-HALF_TURN} ${-HALF_TURN / 2} ${HALF_TURN} ${HALF_TURN / 2}`;

// The function is each place's own unit vector, so a sample says where it really came from.
describe.skipIf(!hasGdal)('a function that GDAL has warped comes back within 0.25 source pixel', () => {
  beforeAll(() =>
    writeMap(
      path('world.tif'),
      { width: 1480, height: 740, bounds: [-185, -92.5, 185, 92.5], channels: 3 },
      directionOf,
    ),
  );

  // Each row: the system, the extent in it, a pixel's size on the ground in degrees, places, and the file's format.
  test.each([
    ['geographic, -180 to 180', `+proj=longlat ${MOON}`, '-180 -90 180 90', 1, EVERYWHERE],
    ['geographic, 0 to 360', `+proj=longlat +lon_wrap=180 ${MOON}`, '0 -90 360 90', 1, EVERYWHERE],
    [
      'geographic, across the antimeridian',
      `+proj=longlat +lon_wrap=180 ${MOON}`,
      '162 -9 198 9',
      0.1,
      near(0, 180, 8),
    ],
    ['equirectangular', `+proj=eqc +lon_0=180 ${MOON}`, WORLD, 1, EVERYWHERE],
    [
      'equirectangular, true at 40 degrees',
      `+proj=eqc +lat_ts=40 +lon_0=30 ${MOON}`,
      square(4e5, 3e5, 1e6),
      0.073,
      near(CORNER, 45, 5),
    ],
    ['north polar stereographic', `+proj=stere +lat_0=90 +lon_0=20 ${MOON}`, square(2e6), 0.28, cap(1)],
    ['south polar stereographic', 'EPSG:3031', square(7.2e6), 0.28, cap(-1)],
    ['sinusoidal', `+proj=sinu +lon_0=90 ${MOON}`, WORLD, 1, withoutPoles],
    [
      'orthographic',
      `+proj=ortho +lat_0=60 +lon_0=170 ${MOON}`,
      square(1.8e6),
      0.33,
      [...near(45, 180, 20), [90, 0], [CORNER, 135]],
    ],
    ['Mercator', `+proj=merc +lon_0=100 ${MOON}`, square(HALF_TURN), 0.34, withoutPoles],
    ['Web Mercator', 'EPSG:3857', square(20037508.34), 0.34, withoutPoles],
    ['UTM across the antimeridian', 'EPSG:32660', square(3e5, 7e5, 5.8e6), 0.015, near(52.3, 180, 2)],
    ['UTM at a cube corner', 'EPSG:32738', square(3e5, 5e5, 6.1e6), 0.015, near(-CORNER, 45, 2)],
    ['Lambert azimuthal, northing first', 'EPSG:3035', square(2e6, 4321000, 3210000), 0.1, near(52, 10, 10)],
    ['Lambert conic in survey feet', 'EPSG:2263', square(1e6, 1e6, 2e5), 0.015, near(40.7, -74, 2)],
    [
      'Albers',
      `+proj=aea +lat_1=20 +lat_2=50 +lat_0=30 +lon_0=50 +x_0=1000 ${MOON}`,
      square(6e5),
      0.11,
      near(CORNER, 45, 8),
    ],
    ['Mollweide, which GeoTIFF keeps as WKT', `+proj=moll ${MOON}`, '-4.9e6 -2.45e6 4.9e6 2.45e6', 0.9, CUBE_CORNERS],
    ['polar stereographic in ISIS3', `+proj=stere +lat_0=-90 +lon_0=20 ${MOON}`, square(2e6), 0.28, cap(-1), 'ISIS3'],
    [
      'orthographic in ISIS3',
      `+proj=ortho +lat_0=30 +lon_0=40 ${MOON}`,
      square(1e6),
      0.18,
      near(CORNER, 45, 15),
      'ISIS3',
    ],
    ['equirectangular in PDS4', `+proj=eqc +lon_0=180 ${MOON}`, WORLD, 1, EVERYWHERE, 'PDS4'],
    ['polar stereographic in PDS4', `+proj=stere +lat_0=90 +lon_0=20 ${MOON}`, square(2e6), 0.28, cap(1), 'PDS4'],
  ])('%s', async (_, crs, extent, pixelDegrees, places, format = 'GTiff') => {
    const warped = path(`warped.${{ GTiff: 'tif', ISIS3: 'cub', PDS4: 'xml' }[format]}`);
    const [west, south, east, north] = extent.split(' ').map(Number);
    const size = [360, Math.round((360 * (north - south)) / (east - west))];
    const body = crs.startsWith('EPSG') ? ['-s_srs', 'EPSG:4326'] : [];
    const flags = '-overwrite -et 0 -r bilinear -wo XSCALE=1 -wo YSCALE=1 -wo SOURCE_EXTRA=2000 -dstnodata -9'.split(
      ' ',
    );
    gdal(
      'gdalwarp',
      flags,
      body,
      '-t_srs',
      crs,
      '-te',
      west,
      south,
      east,
      north,
      '-ts',
      size,
      path('world.tif'),
      path('flat.tif'),
    );
    // GDAL 3.6 blanks the first band of a PDS4 product in the other layouts.
    gdal(
      'gdal_translate',
      '-of',
      format,
      format === 'PDS4' ? ['-a_nodata', 'none', '-co', 'INTERLEAVE=BIL'] : [],
      path('flat.tif'),
      warped,
    );
    await build(warped, path('out.tif'), { kind: 'scalar', pageSize: 62, jobs: 1 });
    const errors = (await sample(path('out.tif'), places)).map((found, i) => {
      const expected = directionOf(...places[i]);
      const chord = found && Math.hypot(...expected.map((part, axis) => part - found[axis] / Math.hypot(...found)));
      return { place: places[i], pixels: (chord * 180) / Math.PI / pixelDegrees };
    });
    expect(errors.filter(({ pixels }) => !(pixels < 0.25))).toEqual([]);
  });
});

test('west-positive longitudes run the other way', async () => {
  const source = await writeMap(path('west.tif'), { width: 360, height: 180, bounds: [0, -90, 360, 90] }, (_, west) =>
    Math.sin((west * Math.PI) / 180),
  );
  await build(source, path('east.tif'), { crs: `+proj=longlat +axis=wnu ${MOON}`, pageSize: 62, jobs: 1 });
  const [[at30East], [at90West]] = await sample(path('east.tif'), [
    [0, 30],
    [10, -90],
  ]);
  expect(at30East).toBeCloseTo(-0.5, 3);
  expect(at90West).toBeCloseTo(1, 3);
});

import { spawnSync } from 'node:child_process';
import { readFileSync, renameSync, statSync } from 'node:fs';
import sirv from 'sirv';
import { beforeAll, describe, expect, test } from 'vitest';
import { paintPage } from '../../packages/format/scm-file.fixture.ts';
import { storedPages, withScmFile } from '../files/scm-file.ts';
import {
  directionOf,
  gdal,
  hasGdal,
  hasProgram,
  readPages,
  serve,
  temporaryFolder,
  writeMap,
} from '../tools.fixture.ts';
import { build, info, sample, verify } from '../tools.ts';

const path = temporaryFolder();
const small = { pageSize: 30, jobs: 1 };
const relief = ([x, y, z]) => 3000 * x - 2000 * y * z + 500;
const heights = { sampleType: 'int16', units: 'm' };

describe('a whole-sphere terrain', () => {
  const progress = [];
  const messages = [];
  beforeAll(async () => {
    await writeMap(path('world.tif'), { ...heights, width: 480, height: 240 }, (lat, lon) =>
      relief(directionOf(lat, lon)),
    );
    const listeners = { onProgress: (fraction) => progress.push(fraction), onMessage: (line) => messages.push(line) };
    await build(path('world.tif'), path('terrain.tif'), { pageSize: 30, description: 'Credit: nobody', ...listeners });
  });

  test('describes itself, and reports what it inferred and how far it is', async () => {
    expect(await info(path('terrain.tif'))).toMatchObject({
      channels: 1,
      sampleType: 'int16',
      pagesByLevel: [6, 24, 96],
      description: 'Credit: nobody',
      metadata: {
        kind: 'height',
        radius: 1737400,
        values: [0, 32767],
        range: [expect.closeTo(-2500, -1), expect.closeTo(3500, -1)],
      },
    });
    expect(messages.join('\n')).toMatch(
      /480 x 240 int16, geographic.*\nKind: height.*1737400.*\nPages: size 30, depth 2/,
    );
    expect(progress).toEqual(progress.toSorted((a, b) => a - b));
    expect([progress[0], progress.at(-1)]).toEqual([0, 1]);
  });

  test('holds the function at every sample of every level, borders included', async () => {
    const format = { pageSize: 30, channels: 1, sampleType: 'float32' };
    for (const [index, page] of await readPages(path('terrain.tif'))) {
      const exact = paintPage(index, format, ({ x, y, z }) => relief([x, y, z]));

      // Four roundings, and 0.04 pixel of a slope of 47 m a pixel.
      expect(Math.max(...exact.map((value, i) => Math.abs(value - page[i])))).toBeLessThan(4 * 0.5 + 0.04 * 47);
    }
    expect(await verify(path('terrain.tif'))).toEqual({ pages: 126, problems: [], notes: [] });
  });

  test('has its catalog first, and its pages in index order', () =>
    withScmFile(path('terrain.tif'), async (file) => {
      const offsets = [file.reader.head.catalog.maxima, ...(await storedPages(file)).values()];
      expect(offsets).toEqual(offsets.toSorted((a, b) => a - b));
    }));

  test.skipIf(!hasProgram('tiffinfo') || !hasGdal)('is read by libtiff, pixel for pixel', async () => {
    const listing = spawnSync('tiffinfo', [path('terrain.tif')], { encoding: 'utf8' });
    expect([listing.status, listing.stdout.match(/TIFF Directory at/g).length]).toEqual([0, 127]);
    gdal('gdal_translate', '-of', 'ENVI', `GTIFF_DIR:42:${path('terrain.tif')}`, path('page.raw'));
    expect(readFileSync(path('page.raw'))).toEqual(Buffer.from((await readPages(path('terrain.tif'))).get(40).buffer));
  });

  test('is the same from a URL and from one thread', async () => {
    const url = await serve(sirv(path(), { dev: true }));
    await build(`${url}/world.tif`, path('remote.tif'), { ...small, description: 'Credit: nobody' });
    expect(readFileSync(path('remote.tif')).equals(readFileSync(path('terrain.tif')))).toBe(true);
    expect(await sample(`${url}/remote.tif`, [[0, 90]])).toEqual([[expect.closeTo(3500, -0.5)]]);
    await expect(build(`${url}/absent.tif`, path('remote.tif'))).rejects.toThrow(/absent\.tif: no such file/);
  });

  test('is the same from a server that ignores ranges', async () => {
    const url = await serve((request, response) =>
      request.url === '/world.tif' ? response.end(readFileSync(path('world.tif'))) : response.writeHead(404).end(),
    );
    await build(`${url}/world.tif`, path('downloaded.tif'), { ...small, description: 'Credit: nobody' });
    expect(readFileSync(path('downloaded.tif')).equals(readFileSync(path('terrain.tif')))).toBe(true);
  });

  test('is cropped by --bounds', async () => {
    await build(path('world.tif'), path('crop.tif'), { ...small, bounds: [170, -10, -160, 20] });
    const found = await sample(path('crop.tif'), [
      [0, 180],
      [18, -162],
      [0, 167],
      [23, 180],
      [0, 0],
    ]);
    expect(found.map(Boolean)).toEqual([true, true, false, false, false]);
    expect((await info(path('crop.tif'))).metadata.extent).toEqual([170, -10, 200, 20]);
  });
});

test.skipIf(!hasGdal)('a remote COG is read by its overviews, and a remote label finds its pixels', async () => {
  const noisy = (lat, lon) => relief(directionOf(lat, lon)) + 20 * Math.sin(lat * lon * 1e3);
  const source = await writeMap(path('fine.tif'), { ...heights, width: 2048, height: 1024 }, noisy);
  gdal('gdal_translate', '-of', 'COG', '-co', 'BLOCKSIZE=128', source, path('cog.tif'));
  gdal(
    'gdal_translate',
    '-of',
    'ISIS3',
    '-co',
    'DATA_LOCATION=EXTERNAL',
    '-outsize',
    256,
    128,
    '-r',
    'average',
    source,
    path('cube.lbl'),
  );
  renameSync(path('cube.cub'), path('CUBE.CUB'));
  const files = sirv(path(), { dev: true });
  let sent = 0;
  const url = await serve((request, response) => {
    const [first, last] = request.headers.range.match(/\d+/g);
    if (request.url === '/cog.tif') sent += last - first;
    files(request, response);
  });
  for (const name of ['cog.tif', 'cube.lbl']) {
    await build(`${url}/${name}`, path('coarse.tif'), { ...small, depth: 0 });
    expect(await sample(path('coarse.tif'), [[20, 60]])).toEqual([[expect.closeTo(relief(directionOf(20, 60)), -1.3)]]);
  }
  expect(sent).toBeLessThan(statSync(path('cog.tif')).size / 5);
});

test.skipIf(!hasGdal)('large compressed strips give the same file as tiles', async () => {
  const source = await writeMap(path('seed.tif'), { width: 64, height: 32 }, (lat, lon) => lat * lon);
  const files = [];
  for (const layout of ['TILED=YES', 'BLOCKYSIZE=7']) {
    gdal(
      'gdal_translate',
      '-ot',
      'Float64',
      '-outsize',
      3000,
      1500,
      '-co',
      'COMPRESS=PACKBITS',
      '-co',
      layout,
      source,
      path('large.tif'),
    );
    await build(path('large.tif'), path('unpacked.tif'), { ...small, depth: 1 });
    files.push(readFileSync(path('unpacked.tif')));
  }
  expect(files[0].equals(files[1])).toBe(true);
});

test('shrinking averages, and does not alias', async () => {
  const checks = (lat, lon) => 1000 * ((Math.floor(lat * 2) + Math.floor(lon * 2)) & 1);
  await build(await writeMap(path('checks.tif'), { width: 720, height: 360 }, checks), path('grey.tif'), {
    ...small,
    depth: 0,
  });
  for (const page of (await readPages(path('grey.tif'))).values()) {
    expect(Math.max(...page.map((value) => Math.abs(value - 500)))).toBeLessThan(30);
  }
});

describe('regional terrain', () => {
  const inset = { ...heights, width: 200, height: 200, bounds: [40, 30, 50, 40], noData: -32768 };
  // A diamond, with a void in it.
  const plateau = (lat, lon) =>
    Math.abs(lat - 35) + Math.abs(lon - 45) < 4.5 && Math.hypot(lat - 36, lon - 45) > 0.2 ? 1000 : undefined;
  beforeAll(async () => {
    await writeMap(path('plain.tif'), { ...heights, width: 240, height: 120 }, () => 200);
    await writeMap(path('plateau.tif'), inset, plateau);
  });

  test('alone sits on the radius, with no trace of no-data in its values', async () => {
    const source = await writeMap(path('radii.tif'), { ...inset, offset: 1737000 }, plateau);
    const { metadata } = await build(source, path('alone.tif'), small);
    expect(metadata).toMatchObject({ heightsAre: 'radii', range: [1738000, 1738000] });
    const pages = await readPages(path('alone.tif'));
    expect([...pages.keys()].slice(0, 6)).toEqual([0, 1, 2, 3, 4, 5]);
    const pairs = new Set(
      [...pages.values()].flatMap((page) =>
        Array.from({ length: 32 * 32 }, (_, i) => `${page[2 * i]} ${page[2 * i + 1]}`),
      ),
    );
    expect([...pairs].sort()).toEqual(['1000 32767', '400 0']);
    expect(
      await sample(path('alone.tif'), [
        [34, 45],
        [36, 45],
        [31, 41],
        [-50, 0],
      ]),
    ).toEqual([[1738000], undefined, undefined, undefined]);
    expect((await verify(path('alone.tif'))).problems).toEqual([]);
  });

  test('wins over a global one in any order, without a cliff, and deepens the tree only there', async () => {
    await build([path('plateau.tif'), path('plain.tif')], path('both.tif'), small);
    const { pagesByLevel, channels } = await info(path('both.tif'));
    expect([channels, ...pagesByLevel.slice(0, 2)]).toEqual([1, 6, 24]);
    // The inset and its skirt cover under 0.5% of the sphere.
    expect(pagesByLevel.at(-1) / (6 * 4 ** (pagesByLevel.length - 1))).toBeLessThan(0.005);
    const profile = (
      await sample(
        path('both.tif'),
        Array.from({ length: 180 }, (_, i) => [34, 36 + i * 0.05]),
      )
    ).flat();
    expect([profile[0], profile.at(-1)]).toEqual([200, 1000]);
    // The fine data begins at longitude 41.5, and holds from there.
    expect(profile.slice(112)).toEqual(Array(68).fill(expect.closeTo(1000, 9)));
    expect(Math.max(...profile.slice(1).map((value, i) => Math.abs(value - profile[i])))).toBeLessThan(80);
    // The void is bridged, and is no pit.
    expect((await sample(path('both.tif'), [[36, 45]]))[0][0]).toBeGreaterThan(950);
    expect((await verify(path('both.tif'))).problems).toEqual([]);
    await build([path('plain.tif'), path('plateau.tif')], path('reversed.tif'), small);
    expect(readFileSync(path('reversed.tif')).equals(readFileSync(path('both.tif')))).toBe(true);
  });

  test('tiles in other units meet without a seam, and the coarse map does not show between them', async () => {
    const slope = (lon) => 1000 + 100 * (lon - 5);
    const tile = { width: 100, height: 100 };
    const west = await writeMap(
      path('w.tif'),
      { ...tile, bounds: [0, 0, 5, 5], units: 'km' },
      (_, lon) => slope(lon) / 1000,
    );
    const east = await writeMap(
      path('e.tif'),
      { ...tile, bounds: [5, 0, 10, 5], units: 'm' },
      (_, lon) => 1737400 + slope(lon),
    );
    await build([path('plain.tif'), west, east], path('tiles.tif'), small);
    const places = Array.from({ length: 81 }, (_, i) => [2.5, 4.6 + i / 100]);
    const errors = (await sample(path('tiles.tif'), places)).map(([value], i) => Math.abs(value - slope(places[i][1])));
    expect(Math.max(...errors)).toBeLessThan(0.5);
  });

  test('overlapping tiles of one resolution fade into each other', async () => {
    const tile = (name, west, value) =>
      writeMap(path(name), { ...heights, width: 120, height: 120, bounds: [west, 0, west + 6, 6] }, () => value);
    await build([await tile('a.tif', 0, 100), await tile('b.tif', 4, 500)], path('overlap.tif'), small);
    const profile = (
      await sample(
        path('overlap.tif'),
        Array.from({ length: 80 }, (_, i) => [3, 3 + i * 0.05]),
      )
    ).flat();
    expect([profile[0], profile.at(-1)]).toEqual([100, 500]);
    expect(Math.max(...profile.slice(1).map((value, i) => Math.abs(value - profile[i])))).toBeLessThan(50);
  });

  test('a patch of 100 m at 1 m goes deep with few pages', async () => {
    const bounds = [10, 20, 10.0009, 20.0009];
    const source = await writeMap(
      path('site.tif'),
      { width: 100, height: 100, bounds, radius: 6378137, units: 'm' },
      (lat) => 1e6 * (lat - 20),
    );
    const { pages } = await build(source, path('deep.tif'), { jobs: 1 });
    expect(await info(path('deep.tif'))).toMatchObject({ depth: 16, metadata: { radius: 6371000 } });
    expect(pages).toBeLessThan(45);
    expect((await sample(path('deep.tif'), [[20.0004, 10.0005]]))[0][0]).toBeCloseTo(400, 0);
  });
});

test('what cannot be inferred names the flag that settles it', async () => {
  const flat = { width: 40, height: 20, sampleType: 'int16' };
  const moon = await writeMap(path('moon.tif'), { ...flat, units: 'm' }, () => 5);
  const mars = await writeMap(path('mars.tif'), { ...flat, units: 'm', radius: 3396000 }, () => 5);
  const nowhere = await writeMap(path('nowhere_dem.tif'), { ...flat, radius: 0 }, () => 5);
  const colour = await writeMap(path('rgb.tif'), { ...flat, sampleType: 'uint8', channels: 3 }, () => [1, 2, 3]);
  const odd = await writeMap(path('odd.tif'), { ...flat, units: 'm', offset: 870000 }, () => 5);
  const empty = await writeMap(path('empty.tif'), { ...flat, noData: -1 }, () => undefined);
  const refusal = (inputs, options) => expect(build(inputs, path('no.tif'), { jobs: 1, ...options })).rejects;
  await refusal([moon, mars]).toThrow(/radius 3396000.*--radius/);
  await refusal(nowhere).toThrow(/which body.*--radius/);
  await refusal([moon, colour]).toThrow(/--kind/);
  await refusal(colour, { kind: 'height' }).toThrow(/--bands/);
  await refusal(odd).toThrow(/--heights-are/);
  await refusal(empty).toThrow(/no valid pixel/);
  await refusal(moon, { compress: 'webp' }).toThrow(/--compress deflate/);
  await refusal(moon, { pageSize: 31 }).toThrow(/--page-size must be an even number/);
});

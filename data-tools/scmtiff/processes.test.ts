import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import sharp from 'sharp';
import { beforeAll, expect, test } from 'vitest';
import { withScmFile } from '../files/scm-file.ts';
import { directionOf, hasProgram, readPages, run, scmtiff, temporaryFolder, writeMap } from '../tools.fixture.ts';
import { info, sample, verify } from '../tools.ts';
import { parseArguments } from './arguments.ts';
import { combinePages, shrinkChildren } from './page-arithmetic.ts';

const path = temporaryFolder();
const grey = (name, width, height, at) =>
  sharp(
    Uint8Array.from({ length: width * height }, (_, i) => at(i % width, Math.floor(i / width))),
    { raw: { width, height, channels: 1 } },
  )
    .toColourspace('b-w')
    .toFile(path(name));
const valuesAt = async (name, ...places) =>
  (await sample(path(name), places)).map((found) => found && Math.round(found[0]));

beforeAll(async () => {
  // 100 more in the first rows, and 50 more in the first columns.
  await grey('quarters.png', 64, 32, (x, y) => 20 + (y < 16 ? 100 : 0) + (x < 32 ? 50 : 0));
  await grey('flat.png', 8, 8, () => 200);
  scmtiff('-T -pconvert -n15 -d2', path('quarters.png'));
});

test('options are read as getopt reads them', () => {
  const expected = { process: 'convert', size: 254, normalRange: [-9160, 10770], alpha: true, inputs: ['a', '-b'] };
  expect(parseArguments('-pconvert -n254 -N-9160,10770 -TA a -- -b'.split(' '))).toMatchObject(expected);
  expect(parseArguments('a -Ap convert -n 254 -N -9160,10770 -- -b'.split(' '))).toMatchObject(expected);
  expect(() => parseArguments(['-N', '5'])).toThrow(/-N must be two different numbers/);
  expect(run('scmtiff', ['-p', 'shrink', 'a'])).toMatchObject({ status: 2, stderr: expect.stringContaining('Usage') });
});

test("a plain image's first row is south and its first column longitude 0, and only leaves are written", async () => {
  expect(await valuesAt('quarters.tif', [-30, 100], [-30, -100], [30, 100], [30, -100])).toEqual([170, 120, 70, 20]);
  expect(await info(path('quarters.tif'))).toMatchObject({ pagesByLevel: [0, 0, 96], finished: false });
});

test('mipmap, border, finish, polish, query, sample and prune work as a chain', async () => {
  const [leaves, file] = [path('leaves.tif', readFileSync(path('quarters.tif'))), path('out.tif')];
  scmtiff('-p mipmap', leaves);
  expect(run('scmtiff', ['-pborder', leaves], { cwd: path() }).status).toBe(0);
  scmtiff('-p finish -l 1 -t', path('credit.txt', '\ufeffMade by\r\nus'), file);
  const finished = readFileSync(file);
  scmtiff('-p polish', file);
  expect(readFileSync(file).equals(finished)).toBe(true);
  expect(await info(file)).toMatchObject({ pagesByLevel: [6, 24, 96], virtualPages: 384, description: 'Made by\nus' });
  expect(await verify(file)).toMatchObject({ problems: [], notes: [] });
  await withScmFile(file, async ({ reader }) => {
    expect(await reader.getEntry(126)).toMatchObject({ status: 'virtual', bounds: [70 / 255, 70 / 255] });
  });
  expect(scmtiff('-p query', file)).toBe(
    `${file} pixels: 15 channels: 1 bits: 8 pages: 510 leaves: 96 bytes: 21600\ntotal bytes: 21600\n`,
  );
  expect(run('scmtiff', ['-psample', '-R-255,255', '-d1', file], { input: '-30 100\n' }).stdout).toBe('85.000000 \n');

  scmtiff('-p prune -o', path('pruned.tif'), file);
  const pruned = await readPages(path('pruned.tif'));
  expect(pruned.size).toBeLessThan(100);
  for (const [index, page] of pruned) expect(index < 6 || new Set(page).size > 1).toBe(true);
  expect(await valuesAt('pruned.tif', [-30, 100], [30, -100])).toEqual([170, 20]);
});

test.skipIf(!hasProgram('tiffinfo'))('libtiff lists the head and every page, and accepts a finished file', () => {
  const file = path('listed.tif', readFileSync(path('quarters.tif')));
  const list = () => spawnSync('tiffinfo', [file], { encoding: 'utf8' });
  // It objects to the typeless catalog tags that the format gives an unfinished file.
  expect(list().stdout.match(/TIFF Directory at/g)).toHaveLength(97);
  scmtiff('-p finish', file);
  expect(list().status).toBe(0);
});

test('-L and -P weights that mirror each other add up to the whole', async () => {
  scmtiff('-p convert -n 30 -P 90,40,80 -o', path('north.tif'), path('flat.png'));
  scmtiff('-p convert -n 30 -P 90,80,40 -L 350,100,140 -o', path('rest.tif'), path('flat.png'));
  expect(await valuesAt('north.tif', [70, 0], [30, 0], [0, 0])).toEqual([200, 100, 0]);
  scmtiff('-p combine -o', path('sum.tif'), path('north.tif'), path('rest.tif'));
  expect(await valuesAt('sum.tif', [70, 0], [33, 10], [-50, -80], [0, 110], [0, 170])).toEqual([200, 200, 200, 100, 0]);
  expect(() => scmtiff('-p combine -o', path('no.tif'), path('north.tif'), path('quarters.tif'))).toThrow(
    /differ from those of/,
  );
  expect(existsSync(path('no.tif'))).toBe(false);
});

test('each mode of combine and mipmap does its own arithmetic', () => {
  const format = { pageSize: 1, channels: 2, sampleType: 'uint8' };
  const pages = [Uint8Array.of(200, 255, 0, 0), Uint8Array.of(100, 51, 30, 102)];
  const combined = ['sum', 'max', 'avg', 'blend'].map((mode) => [...combinePages(pages, format, mode)]);
  expect(combined).toEqual([
    [255, 255, 30, 102],
    [200, 255, 30, 102],
    [150, 153, 30, 102],
    [180, 255, 30, 102],
  ]);
  const children = [4, 8, 12, 0].map((value) => (value ? new Uint8Array(9).fill(value) : undefined));
  expect(['avg', 'sum', 'max'].map((mode) => shrinkChildren(children, { ...format, channels: 1 }, mode)[0])).toEqual([
    6, 24, 12,
  ]);
});

test('-E, -A, -N, -b and -g place and map a source', async () => {
  scmtiff('-p convert -n 16 -d 3 -A -E 350,10,20,30 -N 0,400 -b 16 -g 1 -o', path('inset.tif'), path('flat.png'));
  expect(await info(path('inset.tif'))).toMatchObject({ channels: 2, sampleType: 'int16' });
  expect(await valuesAt('inset.tif', [25, -5], [25, 5], [25, 15], [-25, 0])).toEqual([
    16384,
    16384,
    undefined,
    undefined,
  ]);
});

test('the normals of a sphere point outwards', async () => {
  scmtiff('-p convert -n 16 -o', path('ball.tif'), path('flat.png'));
  scmtiff('-p border -o', path('bordered.tif'), path('ball.tif'));
  scmtiff('-p normal -R 1000,2000 -o', path('normal.tif'), path('bordered.tif'));
  const places = [
    [20, 30],
    [-70, -120],
    [5, 170],
  ];
  expect(await sample(path('normal.tif'), places)).toEqual(
    places.map((place) => directionOf(...place).map((part) => expect.closeTo(127.5 * (1 + part), -0.3))),
  );
});

test('extrema gives physical values, and rectify writes what convert reads', async () => {
  const shape = { width: 36, height: 18, sampleType: 'int16', scale: 0.5, offset: 10, noData: -9999 };
  const map = await writeMap(path('map.tif'), shape, (lat, lon) =>
    lat > 80 ? undefined : 100 * Math.sign(lat) + 20 * Math.sign(lon),
  );
  expect(scmtiff('-p extrema', map)).toBe('-50.000000\t70.000000\n');
  scmtiff('-p rectify -n 40 -o', path('flat.tif'), map);
  expect(await sharp(path('flat.tif')).metadata()).toMatchObject({ width: 80, height: 40 });
  scmtiff('-p convert -n 16 -o', path('again.tif'), path('flat.tif'));
  expect(await valuesAt('again.tif', [30, 90], [-30, -90])).toEqual([70, -50]);
  expect(() => scmtiff('-p convert', map)).toThrow(/also an input/);
});

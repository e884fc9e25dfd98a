import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { fromLatLon, interpolatePage, locate, pageIndex } from '../../packages/cube/index.ts';
import { directionOf, readPages, temporaryFolder, writeMap } from '../tools.fixture.ts';
import { build, info, sample, verify } from '../tools.ts';

const path = temporaryFolder();
const small = { pageSize: 30, jobs: 1 };

describe('pictures', () => {
  const colourOf = (direction) => direction.map((part) => Math.round(128 + 120 * part));
  const paint = (width, height, at) => {
    const values = Array.from({ length: width * height }, (_, i) =>
      colourOf(at(((i % width) + 0.5) / width, (Math.floor(i / width) + 0.5) / height)),
    );
    return sharp(Uint8Array.from(values.flat()), { raw: { width, height, channels: 3 } });
  };
  const PLACES = [
    [0, 0],
    [0, 180],
    [10, 90],
    [-30, -100],
    [88, 20],
    [-70, 135],
    [35.26, 45],
  ];
  async function expectOwnDirections(file, places = PLACES, tolerance = 2) {
    const errors = (await sample(file, places)).flatMap((found, i) =>
      colourOf(directionOf(...places[i])).map((value, k) => Math.abs(value - found[k])),
    );
    expect(Math.max(...errors)).toBeLessThan(tolerance);
  }

  test.each([
    [undefined, 'webp', 6],
    ['jpeg', 'jpeg', 6],
    ['deflate', 'deflate', 2],
  ])('a plain map with --compress %s is the whole sphere', async (compress, stored, tolerance) => {
    await paint(240, 120, (x, y) => directionOf(90 - 180 * y, 360 * x - 180)).toFile(path('map.png'));
    await build(path('map.png'), path('colour.tif'), { ...small, compress });
    expect(await info(path('colour.tif'))).toMatchObject({
      channels: 3,
      compressions: [stored],
      metadata: { kind: 'color' },
    });
    await expectOwnDirections(path('colour.tif'), PLACES, tolerance);
    expect((await verify(path('colour.tif'))).problems).toEqual([]);
  });

  test("a panorama's centre lies at -Z, and its columns run westwards", async () => {
    await paint(240, 120, (x, y) => directionOf(90 - 180 * y, 360 - 360 * x)).toFile(path('pano.png'));
    await build(path('pano.png'), path('pano.tif'), { ...small, kind: 'panorama', compress: 'deflate' });
    await expectOwnDirections(path('pano.tif'));
  });

  test('a finer picture fades into the one beneath it', async () => {
    const flat = { sampleType: 'uint8', channels: 3 };
    const base = await writeMap(path('base.tif'), { ...flat, width: 240, height: 120 }, () => [0, 0, 200]);
    const detail = await writeMap(
      path('detail.tif'),
      { ...flat, width: 120, height: 120, bounds: [170, 0, 190, 20], noData: 0 },
      (_, lon) => (lon > 172 ? [200, 0, 0] : undefined),
    );
    await build([detail, base], path('layered.tif'), { ...small, compress: 'deflate' });
    const profile = await sample(
      path('layered.tif'),
      Array.from({ length: 60 }, (_, i) => [10, 171 + i / 6]),
    );
    expect([profile[0], profile.at(-1)]).toEqual(
      [
        [0, 0, 200],
        [200, 0, 0],
      ].map((colour) => colour.map((value) => expect.closeTo(value))),
    );
    expect(Math.max(...profile.slice(1).map(([red], i) => Math.abs(red - profile[i][0])))).toBeLessThan(25);
    for (const [red, , blue] of profile) expect(Math.abs(red + blue - 200)).toBeLessThanOrEqual(1);
  });

  test('a GPano crop covers only its part, and keeps its colour under the clear edge', async () => {
    const crop =
      'GPano:FullPanoWidthPixels="720" GPano:FullPanoHeightPixels="360" GPano:CroppedAreaLeftPixels="360" GPano:CroppedAreaTopPixels="60" GPano:CroppedAreaImageWidthPixels="240" GPano:CroppedAreaImageHeightPixels="160"';
    const xmp = `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description xmlns:GPano="http://ns.google.com/photos/1.0/panorama/" ${crop}/></rdf:RDF></x:xmpmeta>`;
    await paint(120, 80, (x, y) => directionOf(60 - 80 * y, 180 - 120 * x))
      .withXmp(xmp)
      .jpeg({ quality: 100, chromaSubsampling: '4:4:4' })
      .toFile(path('part.jpg'));
    const { metadata } = await build(path('part.jpg'), path('part.tif'), small);
    expect(metadata.kind).toBe('panorama');
    await expectOwnDirections(
      path('part.tif'),
      [
        [0, 170],
        [55, 65],
        [-15, 100],
      ],
      6,
    );
    expect(
      await sample(path('part.tif'), [
        [0, -170],
        [70, 100],
        [0, 50],
      ]),
    ).toEqual([undefined, undefined, undefined]);
    const { face, x, y } = locate(fromLatLon(-20.6, 100));
    const page = (await readPages(path('part.tif'))).get(pageIndex(face, 2, Math.floor(4 * y), Math.floor(4 * x)));
    const at = (channel) =>
      255 *
      interpolatePage(page, { pageSize: 30, channels: 4, sampleType: 'uint8' }, (4 * x) % 1, (4 * y) % 1, channel);
    expect(at(3)).toBeLessThan(100);
    expect(at(0)).toBeCloseTo(colourOf(directionOf(-20, 100))[0], -1);
    await expect(build(path('part.jpg'), path('no.tif'), { ...small, compress: 'jpeg' })).rejects.toThrow(
      /JPEG has no alpha/,
    );
  });

  test('six cube faces make a panorama without gaps', async () => {
    // As a person inside sees them, facing -Z with +Y up: each face's centre, right and up.
    const views = {
      front: [
        [0, 0, -1],
        [1, 0, 0],
        [0, 1, 0],
      ],
      right: [
        [1, 0, 0],
        [0, 0, 1],
        [0, 1, 0],
      ],
      back: [
        [0, 0, 1],
        [-1, 0, 0],
        [0, 1, 0],
      ],
      left: [
        [-1, 0, 0],
        [0, 0, -1],
        [0, 1, 0],
      ],
      Up: [
        [0, 1, 0],
        [1, 0, 0],
        [0, 0, 1],
      ],
      down: [
        [0, -1, 0],
        [1, 0, 0],
        [0, 0, -1],
      ],
    };
    for (const [name, [centre, right, up]] of Object.entries(views)) {
      const at = (x, y) => {
        const ray = centre.map((part, k) => part + (2 * x - 1) * right[k] + (1 - 2 * y) * up[k]);
        return ray.map((part) => part / Math.hypot(...ray));
      };
      await paint(64, 64, at).toFile(path(`sky_${name}.png`));
    }
    const faces = Object.keys(views).map((name) => path(`sky_${name}.png`));
    await build(faces, path('sky.tif'), { ...small, compress: 'deflate' });
    expect(await info(path('sky.tif'))).toMatchObject({ channels: 3, metadata: { kind: 'panorama' } });
    await expectOwnDirections(path('sky.tif'));
    await expect(build(faces.slice(1), path('no.tif'))).rejects.toThrow(/needs six.*None ends in pz/);
  });
});

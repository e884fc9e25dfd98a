import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { hasShared, shared } from '../../e2e/support/shared.ts';
import { readPages, scmtiff, temporaryFolder } from '../tools.fixture.ts';
import { info, sample, verify } from '../tools.ts';

const path = temporaryFolder();

/** The 99th percentile of the differences between two files that hold the same pages. */
async function compare(ours, theirs) {
  const [made, original] = await Promise.all([readPages(ours), readPages(shared(`reference/scm/${theirs}`))]);
  expect([...made.keys()]).toEqual([...original.keys()]);
  const errors = [...made].flatMap(([index, page]) =>
    Array.from(page, (value, i) => Math.abs(value - original.get(index)[i])),
  );
  return Float32Array.from(errors).sort()[Math.floor(0.99 * errors.length)];
}

function makeFile(name, source, convert, mipmap = '', finish = '') {
  scmtiff(`-p convert ${convert} -o`, path('leaves.tif'), shared(`reference/sources/${source}`));
  scmtiff(`-p mipmap ${mipmap}`, path('leaves.tif'));
  scmtiff('-p border -o', path(name), path('leaves.tif'));
  scmtiff(`-p finish ${finish}`, path(name));
  return path(name);
}

describe.skipIf(!hasShared)("the original tools' files", () => {
  test.each([
    ['pano-left.tif', 'pano-L.png', '-n 126 -d 1', ''],
    ['inset-bgra.tif', 'inset.png', '-n 62 -d 5 -A -E 10,22,38,48', '-A'],
  ])('%s comes out with the same pages, within 2 of 255', async (name, source, convert, mipmap) => {
    const file = makeFile(name, source, convert, mipmap);
    expect(await compare(file, name)).toBeLessThanOrEqual(2);
    expect(await verify(file)).toMatchObject({ problems: [], notes: [] });
  });

  test('an inset at depth 15 has the same pages', async () => {
    const file = makeFile('deep.tif', 'inset.png', '-n 46 -d 15 -A -E 0.02,0.07,0.02,0.07', '-A');
    expect([...(await readPages(file)).keys()]).toEqual([
      ...(await readPages(shared('reference/scm/deep-15.tif'))).keys(),
    ]);
  });

  test('normals of height.tif come out with the same pages, within 2 of 255', async () => {
    scmtiff('-p normal -R 6151000,6551000 -o', path('bare.tif'), shared('reference/scm/height.tif'));
    scmtiff('-p border -o', path('normal.tif'), path('bare.tif'));
    scmtiff('-p finish', path('normal.tif'));

    expect(await compare(path('normal.tif'), 'normal.tif')).toBeLessThanOrEqual(2);
  });

  test("a PDS label's heights lie where it says, with true bounds down to the virtual pages", async () => {
    const file = makeFile('height.tif', 'etopo-4ppd.lbl', '-n 126 -d 2 -N -11000,9000 -g 0', '', '-l 2');
    expect(await info(file)).toMatchObject({ sampleType: 'uint16', pages: 126, virtualPages: 1920 });
    expect((await verify(file)).problems).toEqual([]);
    // The original shifts the map by 1.5 pixels, and leaves a trench along longitude 0.
    const pixels = readFileSync(shared('reference/sources/etopo-4ppd.img'));
    const places = Array.from({ length: 600 }, (_, i) => [60 + i, i % 2 ? (i * 37) % 1440 : 0]);
    const found = await sample(
      file,
      places.map(([row, column]) => [90 - (row + 0.5) / 4, (column + 0.5) / 4]),
    );
    const meanError = (shift) =>
      places.reduce((sum, [row, column], i) => {
        const metres = pixels.readInt16BE(2 * (row * 1440 + ((column + shift + 1440) % 1440)));
        return sum + Math.abs((found[i][0] / 65535) * 20000 - 11000 - metres);
      }, 0) / places.length;
    expect(meanError(0)).toBeLessThan(0.6 * Math.min(meanError(-1), meanError(1)));
  });
});

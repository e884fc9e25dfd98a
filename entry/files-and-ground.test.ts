import { execFileSync } from 'node:child_process';
import { readdirSync, renameSync } from 'node:fs';
import { Vector3 } from 'three';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../data-tools/tools.fixture.ts';
import { hasShared, shared, sharedJson } from '../e2e/support/shared.ts';
import { fullTree, makeScm } from '../packages/format/scm-file.fixture.ts';
import { fromLatLon, pageChild, ScmStep } from './node.ts';
import { createSystem, loggingSource } from './system.fixture.ts';

const write = temporaryFolder();
const format = { pageSize: 30, channels: 1, sampleType: 'uint16' };
const byLevel = (_, level) => 10000 * (level + 1);

test('a file is opened once, and closed with its last reference', async () => {
  const { system } = createSystem();
  const source = loggingSource({ ...format, depth: 1 }, byLevel);
  system.setSource('a', source);
  const file = system.acquireScm('a');
  const scene = system.getScene(system.addScene(0));
  scene.getImage(scene.addImage(0)).scm = 'a';
  await system.ready();
  system.releaseScm('a');
  expect(system.getFile(file)).toMatchObject({ name: 'a', status: 'open', info: format });
  system.delScene(0);
  system.releaseScm('a');
  expect(system.getFile(file)).toBeUndefined();
  await expect.poll(() => source.closed).toBe(1);
  expect(system.acquireScm('a')).not.toBe(file);
});

test('a file that fails never throws: it gives fallback data and one error event', async () => {
  const { system, errors } = createSystem();
  const files = ['nowhere.tif', '.', 'http://'].map((name) => system.acquireScm(name));
  await system.ready();
  expect(errors.toSorted()).toEqual(files.map((file) => system.getFile(file).error.message).sort());
  expect(files.map((file) => system.getFile(file).error.message)).toEqual(
    [/nowhere.tif: no such file/, /is a folder/, /http:.*request failed/].map((pattern) =>
      expect.stringMatching(pattern),
    ),
  );
  for (const file of files) {
    expect(system.getFile(file).status).toBe('failed');
    expect([system.getPageSample(file, [0, 0, 1]), await system.samplePage(file, [0, 0, 1])]).toEqual([0, 0]);
    expect([system.getPageStatus(file, 0), system.getPageBounds(file, 0)]).toEqual([false, [0, 1]]);
  }
});

test('a synchronous query answers from memory and asks for the deepest page', async () => {
  const { system } = createSystem();
  system.setSource('a', makeScm({ format, valueAt: byLevel, stored: fullTree(2) }));
  system.setSynchronous(true);
  const file = system.acquireScm('a');
  await system.ready();
  expect(system.getPageSample(file, [1, 2, 3])).toBe(0);
  await system.updateCache();
  expect(system.getPageSample(file, [1, 2, 3])).toBe(30000 / 65535);
});

test("an absent page has its nearest ancestor's bounds and pixels, and a virtual page has a status", async () => {
  const { system } = createSystem();
  system.setSource(
    'a',
    makeScm({ format, valueAt: byLevel, stored: [4, 22], indices: [4, 22, 23], bounds: [0, 13107] }),
  );
  const file = system.acquireScm('a');
  await system.ready();
  expect([4, 22, 23, 24, 0, pageChild(22, 0)].map((page) => system.getPageStatus(file, page))).toEqual([
    true,
    true,
    true,
    false,
    false,
    false,
  ]);
  expect(system.getPageBounds(file, pageChild(24, 3))).toEqual([0, 0.2]);
  const samples = await Promise.all(
    [
      [-0.1, 0.1, 1],
      [0.1, 0.1, 1],
      [0.1, -0.1, 1],
      [1, 0, 0],
    ].map((v) => system.samplePage(file, v)),
  );
  expect(samples).toEqual([20000 / 65535, 10000 / 65535, 10000 / 65535, 0]);
});

test('unknown bounds are the whole range, and tighten as leaves arrive', async () => {
  const { system } = createSystem();
  system.setSource('a', makeScm({ format, valueAt: byLevel, stored: fullTree(1) }));
  const file = system.acquireScm('a');
  await system.ready();
  for (const v of [
    [-0.1, 0.1, 1],
    [0.1, 0.1, 1],
    [0.1, -0.1, 1],
    [-0.1, -0.1, 1],
  ]) {
    expect(system.getPageBounds(file, 4)).toEqual([0, 1]);
    await system.samplePage(file, v);
  }
  expect(system.getPageBounds(file, 4)).toEqual([20000 / 65535, 20000 / 65535]);
});

describe('the ground', () => {
  const metadata = { kind: 'height', values: [0, 1], radius: 1000 };
  const hills = ({ x, y }) => 50 * x + 20 * Math.sin(5 * y);
  async function createPlanets() {
    const { system } = createSystem();
    const file = {
      format: { pageSize: 126, channels: 1, sampleType: 'float32' },
      valueAt: hills,
      stored: fullTree(1),
      bounds: [-70, 70],
      metadata,
    };
    system.setSource('hills', makeScm(file));
    await system.load({
      scenes: [
        { name: 'hills', height: { scm: 'hills' } },
        { name: 'ball', radius: 1010 },
      ],
    });
    return system;
  }

  test('is 1 without heights', async () => {
    const { system } = createSystem();
    expect([
      system.getCurrentGround([0, 1, 0]),
      system.getMinimumGround(),
      await system.sampleGround([0, 1, 0]),
    ]).toEqual([1, 1, 1]);
  });

  test('follows the heights, at the poles and cube corners too, and their exaggeration', async () => {
    const system = await createPlanets();
    for (const v of [
      [0, 1, 0],
      [0, -1, 0],
      [1, 1, 1],
      [-1, 0.3, 1],
      [0.2, 0.4, -1],
    ]) {
      const radius = await system.sampleGround(v);
      expect(Math.abs(radius - 1000 - hills(new Vector3(...v).normalize()))).toBeLessThan(0.2);
      expect(system.getCurrentGround(v)).toBe(radius);
    }
    expect([system.getMinimumGround(), system.getMaximumGround()]).toEqual([930, 1070]);
    system.getScene(0).getImage(0).exaggeration = 2;
    expect(await system.sampleGround([1, 0, 0])).toBeCloseTo(1100, 1);
    expect(system.getMinimumGround()).toBe(860);
  });

  test('is the higher of two scenes while they fade', async () => {
    const system = await createPlanets();
    system.showSteps(new ScmStep({ foreground: 'hills' }), new ScmStep({ foreground: 'ball' }), 0.5);
    expect(await system.sampleGround([1, 0, 0])).toBeCloseTo(1050, 1);
    expect(await system.sampleGround([-1, 0, 0])).toBe(1010);
  });

  test('is picked where a ray first meets it', async () => {
    const system = await createPlanets();
    const target = fromLatLon(20, 30, await system.sampleGround(fromLatLon(20, 30)));
    for (const origin of [fromLatLon(25, 35, 1100), fromLatLon(20, 30, 1e7), target.clone().multiplyScalar(1 + 1e-6)]) {
      await system.sampleGround(origin);
      expect(system.pick(origin, target.clone().sub(origin)).distanceTo(target)).toBeLessThan(1e-5);
    }
    expect([system.pick([0, 0, 2000], [0, 0, 1]), system.pick([0, 0, 2000], [1, 0, -0.1])]).toEqual([
      undefined,
      undefined,
    ]);
    system.showSteps(new ScmStep({ foreground: 'ball' }));
    expect(system.pick([0, 0, 2000], [0, 0, -5]).toArray()).toEqual([0, 0, 1010]);
  });
});

test('a Node program ends by itself, without disposing', () => {
  const bytes = makeScm({ format: { ...format, pageSize: 4 }, valueAt: () => 65535, stored: [4] }).toString('base64');
  const program = `import { ScmSystem } from 'scm-globe';
    const system = new ScmSystem();
    system.setSource('a', Buffer.from('${bytes}', 'base64'));
    system.setSource('b', new Blob([Buffer.from('${bytes}', 'base64')]));
    console.log(await system.samplePage(system.acquireScm('a'), [0, 0, 1]), await system.samplePage(system.acquireScm('b'), [0, 0, 1]));`;
  const env = { ...process.env, FORCE_COLOR: '0' };
  expect(`${execFileSync(process.execPath, ['--input-type=module', '-e', program], { timeout: 30_000, env })}`).toBe(
    '1 1\n',
  );
});

describe.skipIf(!hasShared)('files from the original tools', () => {
  test('all open', async () => {
    const { system, errors } = createSystem();
    const names = readdirSync(shared('reference/scm')).filter((name) => name.endsWith('.tif'));
    const files = names.map((name) => system.acquireScm(shared(`reference/scm/${name}`)));
    await system.ready();
    expect(files.map((file) => system.getFile(file).status)).toEqual(Array(12).fill('open'));
    expect(errors).toEqual([]);
  });

  test('give the samples of the original library', async () => {
    const { system } = createSystem();
    for (const [name, samples] of Object.entries(sharedJson('reference/vectors/samples.json'))) {
      const file = system.acquireScm(shared(`reference/scm/${name}`));
      for (const { lat, lon, value } of samples) {
        const found = await system.samplePage(file, fromLatLon(lat, lon));
        expect(Math.abs(found - value), `${name} at ${lat} ${lon}`).toBeLessThanOrEqual(
          1e-6 * Math.max(1, Math.abs(value)),
        );
      }
    }
  });
});

test('a file that is replaced on disk while open is never read as if it were the old one', async () => {
  const path = write('moon.tif', makeScm({ format, valueAt: () => 1, stored: fullTree(0) }));
  const { system, errors } = createSystem();
  const file = system.acquireScm(path);
  await system.ready();
  renameSync(write('new.tif', makeScm({ format, valueAt: () => 2, stored: fullTree(0) })), path);
  expect(await system.samplePage(file, [0, 0, 1])).toBe(0);
  expect(errors).toEqual([expect.stringMatching(/moon.tif: the file was replaced while it was open/)]);
});

import { expect, onTestFinished, test, vi } from 'vitest';
import { pageLevel, pageParent } from './node.ts';
import { createSystem, loggingSource, slotsOf, viewOf } from './system.fixture.ts';

const info = { pageSize: 14, channels: 1, sampleType: 'uint8', depth: 12 };
const PAGE_BYTES = 256;

async function createPlanet(options) {
  const { system, errors } = createSystem(options);
  const source = loggingSource(info, () => 1);
  system.setSource('a', source);
  await system.load({ scenes: [{ layers: [{ scm: 'a' }] }] });
  const inUse = () => slotsOf(system.getCache(0)).filter(({ state }) => state === 'in-use');
  return { system, source, errors, inUse };
}

test('files of one format share a cache, and all caches stay within the budget', async () => {
  const cacheBytes = 400 * PAGE_BYTES;
  const { system } = createSystem({ cacheBytes });
  const formats = { a: info, b: info, c: { ...info, sampleType: 'uint16' } };
  for (const [name, format] of Object.entries(formats))
    system.setSource(
      name,
      loggingSource(format, () => 1),
    );
  await system.load({ scenes: [{ layers: [{ scm: 'a' }, { scm: 'b' }] }] });
  for (let lon = 0; lon < 200; lon += 20) {
    // A new format takes its share from a cache that is already full.
    if (lon === 100) await system.load({ scenes: [{ layers: [{ scm: 'c' }] }] });
    await system.settle(...viewOf(10, lon, 0.01));
    expect(system.stats.cacheBytes).toBeLessThanOrEqual(cacheBytes);
  }
  expect(system.getCache(0)).toBe(system.getCache(1));
  expect(system.getCache(0)).not.toBe(system.getCache(2));
  expect(system.stats.evicted).toBeGreaterThan(100);
});

test('pages are read coarse before fine, each once, and progress ends at its total', async () => {
  const { system, source } = await createPlanet();
  const progress = [];
  system.addEventListener('progress', (event) => progress.push(event));
  await system.settle(...viewOf(10, 20, 0.01));
  const order = source.reads.map(({ index }) => index);
  expect(Math.max(...order.map(pageLevel))).toBeGreaterThan(8);
  expect(new Set(order).size).toBe(order.length);
  expect(order.filter((index, i) => index > 5 && !order.slice(0, i).includes(pageParent(index)))).toEqual([]);
  expect(progress.at(-1)).toMatchObject({ loaded: order.length, total: order.length });
});

test('the least recently used pages go first', async () => {
  const { system, source } = await createPlanet({ cacheBytes: 260 * PAGE_BYTES });
  const readsAt = async (lon) => {
    const before = source.reads.length;
    await system.settle(...viewOf(10, lon, 0.01));
    return source.reads.length - before;
  };
  const first = await readsAt(0);
  await readsAt(90);
  expect(await readsAt(0)).toBe(0);
  await readsAt(180);
  await readsAt(270);
  expect(system.stats.evicted).toBeGreaterThan(0);
  expect(first).toBeGreaterThan(50);
  expect(await readsAt(0)).toBe(0);
  expect(await readsAt(90)).toBeGreaterThan(0);
});

test('with too small a budget the detail is lower, evenly, and a still view reads nothing more', async () => {
  const { system, source, inUse } = await createPlanet({ cacheBytes: 32 * PAGE_BYTES });
  const view = viewOf(10, 20, 0.01);
  system.setSynchronous(true);
  const frames = async () => {
    for (let i = 0; i < 10; i++) {
      system.renderSphere(...view);
      await system.updateCache();
    }
    return source.reads.length;
  };
  expect(await frames()).toBe(await frames());
  const pages = inUse().map(({ page }) => page);
  expect(pages).toHaveLength(30);
  expect(pages.filter((page) => page > 5 && !pages.includes(pageParent(page)))).toEqual([]);
});

test('loads that the view has left are cancelled', async () => {
  const { system, source } = await createPlanet();
  source.held = new Promise(() => {});
  const frame = async (lon) => {
    system.renderSphere(...viewOf(0, lon, 0.01));
    await system.updateCache();
    await system.ready();
  };
  await frame(0);
  const left = [...source.reads];
  await frame(180);
  expect(left.length).toBeGreaterThan(8);
  expect(left.every(({ signal }) => signal.aborted)).toBe(true);
  expect(source.reads.slice(left.length).map(({ signal }) => signal.aborted)).toEqual(left.map(() => false));
});

test('in synchronous mode, updateCache waits for every requested page', async () => {
  const { system, source, inUse } = await createPlanet();
  system.setSynchronous(true);
  system.renderSphere(...viewOf(10, 20, 0.01));
  await system.updateCache();
  expect(system.getSynchronous()).toBe(true);
  expect(system.stats.pending).toBe(0);
  expect(inUse().length).toBeGreaterThan(system.stats.pages);
  expect(inUse()).toHaveLength(source.reads.length);
});

test('settle ends while another view is being drawn, and when pages fail', async () => {
  const { system, source, errors } = await createPlanet();
  const read = source.readPage;
  source.readPage = async (index, signal) => {
    await new Promise((resolve) => setTimeout(resolve, 3));
    if (pageLevel(index) === 4) throw new Error('the disk is on fire');
    return read(index, signal);
  };
  let lon = 100;
  const loop = setInterval(() => {
    system.renderSphere(...viewOf(0, lon++, 0.01));
    system.updateCache();
  }, 1);
  await system.settle(...viewOf(10, 20, 0.01));
  clearInterval(loop);
  const before = system.stats.loaded;
  await system.settle(...viewOf(10, 20, 0.01));
  expect(system.stats.loaded).toBe(before);
  expect(errors).toEqual(['a: the disk is on fire']);
});

test.each([
  ['flushing', (system) => system.flushCache(), true],
  ['deleting the scene', (system) => system.delScene(0), false],
  ['disposing', (system) => system.dispose(), false],
])('%s in the middle of a load is safe', async (_, disturb, reloads) => {
  const { system, source, errors } = await createPlanet();
  let release;
  source.held = new Promise((resolve) => (release = resolve));
  const settled = system.settle(...viewOf(10, 20, 0.01));
  await expect.poll(() => source.reads.length).toBeGreaterThan(0);
  disturb(system);
  release();
  await settled;
  expect(errors).toEqual([]);
  expect(system.stats.pending).toBe(0);
  expect(system.stats.cachedPages > 50).toBe(reloads);
});

test('in synchronous mode, one draw and one update make the next draw final', async () => {
  const { system } = createSystem();
  system.setSynchronous(true);
  system.setSource(
    'a',
    loggingSource(info, () => 1),
  );
  const scene = system.getScene(system.addScene());
  scene.getImage(scene.addImage()).scm = 'a';
  const view = viewOf(10, 20, 0.01);
  system.renderSphere(...view);
  await system.updateCache();
  const { loaded } = system.stats;
  await system.settle(...view);
  expect(loaded).toBeGreaterThan(50);
  expect(system.stats.loaded).toBe(loaded);
});

test('a listener that draws on every change leaves the event loop running, even if fades never end', async () => {
  const { system } = await createPlanet({ now: () => 0 });
  const view = viewOf(10, 20, 1);
  const frame = () => {
    system.renderSphere(...view);
    system.updateCache();
  };
  system.addEventListener('change', frame);
  frame();
  await expect.poll(() => system.stats.loaded > 0 && system.stats.pending).toBe(0);
});

test('pages that could not be reached are tried again later, and reported once', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  const { system, source, errors } = await createPlanet();
  const { readPage } = source;
  source.readPage = () => Promise.reject(new Error('offline'));
  const view = viewOf(10, 20, 1);
  for (const isOnline of [false, false, true]) {
    if (isOnline) source.readPage = readPage;
    expect(system.stats.loaded).toBe(0);
    vi.advanceTimersByTime(60_000);
    await system.settle(...view);
  }
  expect(system.stats.loaded).toBeGreaterThan(10);
  expect(errors).toEqual(['a: offline']);
});

import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { commandPath, temporaryFolder, writeMap } from '../tools.fixture.ts';
import { build, info, merge } from '../tools.ts';

const path = temporaryFolder();
const options = { pageSize: 14, jobs: 1 };
const bumps = (lat, lon) => 120 + 100 * Math.sin(lat / 3) * Math.cos(lon / 5);

async function buildShards(inputs, count, extra = {}) {
  const shards = Array.from({ length: count }, (_, i) => path(`${i + 1}.shard`));
  for (const [i, shard] of shards.entries())
    await build(inputs, shard, { ...options, ...extra, shard: [i + 1, count] });
  return shards;
}

beforeAll(async () => {
  const world = { width: 448, height: 224 };
  await writeMap(path('world.tif'), { ...world, sampleType: 'int16', units: 'm' }, bumps);
  await writeMap(path('site.tif'), { width: 90, height: 90, bounds: [43, 33, 47, 37], units: 'm' }, bumps);
  const holed = (lat, lon) => (Math.hypot(lat, lon - 90) < 3 ? undefined : bumps(lat, lon));
  await writeMap(path('holed.tif'), { ...world, sampleType: 'int16', noData: 0 }, holed);
  await writeMap(
    path('colour.tif'),
    { ...world, sampleType: 'uint8', channels: 3, noData: 0 },
    (lat, lon) => holed(lat, lon) && [holed(lat, lon), 9, 99],
  );
});

test.each([
  ['a mosaic of two depths', ['world.tif', 'site.tif'], 3],
  ['a map whose only gap lies in one shard', ['holed.tif'], 2],
  ['lossy colour with a gap', ['colour.tif'], 2],
  ['a site with more shards than pages', ['site.tif'], 4, { depth: 2 }],
])('the shards of %s merge into the very bytes of one run', async (_, names, count, extra) => {
  const inputs = names.map((name) => path(name));
  await build(inputs, path('whole.tif'), { ...options, ...extra, jobs: 2 });
  await merge((await buildShards(inputs, count, extra)).reverse(), path('merged.tif'), { jobs: 1 });
  expect(readFileSync(path('merged.tif')).equals(readFileSync(path('whole.tif')))).toBe(true);
});

test('a merge names the shard that is missing, damaged or foreign, and that one can be rerun alone', async () => {
  const [first, second] = await buildShards(path('site.tif'), 2);
  const refusal = (...shards) => expect(merge(shards, path('out.tif'), { jobs: 1 })).rejects;
  await refusal(first).toThrow(/also needs shard 2\/2/);
  await refusal(first, first).toThrow(/Name each once/);
  await refusal(first, path('site.tif')).toThrow(/site\.tif: this is not a shard/);
  await expect(info(first)).rejects.toThrow(/scm-globe merge/);
  const whole = readFileSync(second);
  await refusal(first, path('2.shard', whole.subarray(0, -100))).toThrow(/2\.shard: .*cut short.*rerun that shard/);
  await build(path('site.tif'), second, { ...options, shard: [2, 2], depth: 3 });
  await refusal(first, second).toThrow(/other inputs or options/);
  await build(path('site.tif'), second, { ...options, shard: [2, 2], jobs: 2 });
  expect(readFileSync(second).equals(whole)).toBe(true);
  expect((await merge([first, second], path('out.tif'), { jobs: 1 })).pages).toBeGreaterThan(6);
});

test.skipIf(process.platform === 'win32')("the Slurm script's tasks build what one run builds", async () => {
  const script = fileURLToPath(new URL('../slurm/build-array.sh', import.meta.url));
  const args = [path('site.tif'), '--page-size', '14', '--description', 'two words'];
  const [checksum] = execFileSync('cksum', { input: `${['2', ...args].join('\0')}\0`, encoding: 'utf8' }).split(' ');
  const folder = path(`my site.tif.shards-${checksum}`);
  mkdirSync(folder);
  for (const [role, task] of [['--shard', 1], ['--shard', 2], ['--merge']]) {
    const env = { ...process.env, SCM_GLOBE: `node ${commandPath('scm-globe')}`, SLURM_ARRAY_TASK_ID: task };
    execFileSync('bash', [script, role, '2', path('my site.tif'), ...args], { env, stdio: 'pipe' });
  }
  await build(path('site.tif'), path('whole.tif'), { ...options, description: 'two words' });
  expect(readFileSync(path('my site.tif')).equals(readFileSync(path('whole.tif')))).toBe(true);
  expect(readdirSync(folder)).toEqual([]);
});

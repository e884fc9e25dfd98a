import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { findChromium } from '../data-tools/rendering/chromium.ts';
import { commandPath, run, temporaryFolder } from '../data-tools/tools.fixture.ts';
import { hasFfprobe, probe } from './support/probe.ts';
import { psnr } from './support/psnr.ts';
import { writeWorld } from './support/viewer.ts';

const path = temporaryFolder();
const world = writeWorld(path);
const env = { ...process.env, SCM_CHROMIUM: findChromium() };
const render = (output, flags, scene = world, more = {}) =>
  run('scm-globe', ['render', scene, '-o', output, '--size', '128x72', ...flags.split(' ').filter(Boolean)], {
    cwd: path(),
    env: { ...env, ...more },
  });
const DONE = { status: 0, stdout: '' };

test.skipIf(!hasFfprobe)(
  'a film has the size, rate and frames asked for, and shows what the PNG frames do',
  async () => {
    expect(render('frames', '--fps 6')).toMatchObject({
      ...DONE,
      stderr: expect.stringMatching(/Rendering: 100%.*13 frames/s),
    });
    expect(readdirSync(path('frames'))).toEqual(
      Array.from({ length: 13 }, (_, i) => `frame-${`${i}`.padStart(6, '0')}.png`),
    );
    expect(render('trip.mp4', '--fps 6 --path Trip -q')).toMatchObject({ ...DONE, stderr: '' });
    expect(probe(path('trip.mp4'))).toMatchObject({
      width: 128,
      height: 72,
      r_frame_rate: '6/1',
      nb_read_frames: '13',
    });

    execFileSync('ffmpeg', ['-v', 'error', '-i', path('trip.mp4'), '-start_number', '0', path('decoded-%d.png')]);
    for (const frame of [0, 6, 12]) {
      const original = path(`frames/frame-${`${frame}`.padStart(6, '0')}.png`);
      // Video keeps colour at half the resolution.
      expect(await psnr(path(`decoded-${frame}.png`), original, 4)).toBeGreaterThan(33);
    }
  },
);

test.skipIf(!hasFfprobe)('a MOV file is filmed a step to a frame', () => {
  path('flight.mov', Array.from({ length: 5 }, (_, i) => `${i * 1e5} 0 2e7 0 0 0\r\n`).join(''));
  expect(render('flight.webm', '--path flight.mov --fps 25 --step-rate 25')).toMatchObject(DONE);
  expect(probe(path('flight.webm'))).toEqual({
    codec_name: 'vp9',
    width: 128,
    height: 72,
    r_frame_rate: '25/1',
    nb_read_frames: '5',
  });
});

test('a still may be wider than any texture', async () => {
  expect(render('wide.png', '--step Red --size 17000x8 --fov 0.03')).toMatchObject(DONE);
  const { data, info } = await sharp(path('wide.png')).removeAlpha().raw().toBuffer({ resolveWithObject: true });
  expect([info.width, info.height]).toEqual([17000, 8]);
  // The planet's limb is at 23.6 degrees, which is 6,668 pixels from the middle.
  const isRed = (x) => data[3 * x] > data[3 * x + 2];
  expect([1700, 1960, 8500, 15040, 15300].map(isRed)).toEqual([false, true, true, true, false]);
});

test('a failure names its cause and leaves an earlier output alone', () => {
  path('kept.mp4', 'earlier');
  path('bad.mov', '0 0 2e7\n0 0 oops\n');
  const holed = path('holed.json', readFileSync(world, 'utf8').replace('red.tif', 'lost.tif'));
  const cases = [
    [render('kept.mp4', '--path bad.mov'), 1, /bad\.mov: line 2: "oops"/],
    [render('kept.mp4', '--path Trap'), 1, /no path "Trap".*It has: Trip/],
    [render('kept.mp4', '', holed), 1, `${path('lost.tif')}: no such file`],
    [render('kept.mp4', '', world, { SCM_CHROMIUM: path('none') }), 1, /would not start.*SCM_CHROMIUM/],
    [render('kept.mp4', '--path absent.mov'), 1, /absent\.mov: no such file/],
    [render('./', ''), 1, /not an empty folder/],
    [render('kept.mp4', '--size 127x72'), 2, /--size must be even/],
    [render('kept.avi', ''), 2, /must end in \.png, \.mp4 or \.webm/],
  ];
  for (const [result, status, message] of cases)
    expect(result).toMatchObject({ status, stderr: expect.stringMatching(message) });
  expect(readFileSync(path('kept.mp4'), 'utf8')).toBe('earlier');
});

test.skipIf(process.platform === 'win32')('Ctrl+C cancels, and leaves nothing behind', async () => {
  const before = readdirSync(path());
  const args = [commandPath('scm-globe'), 'render', world, '--size', '32x32', '--fps', '100', '-o', path('long')];
  const child = spawn(process.execPath, args, { env });
  await once(child.stderr, 'data');
  child.kill('SIGINT');
  expect((await once(child, 'exit'))[0]).toBe(130);
  expect(readdirSync(path())).toEqual(before);
});

import { describe, expect, test } from 'vitest';
import { PathPlayer, PathRecorder, readPath, ScmStep, thinPath, writePath } from '../../../entry/node.ts';
import { angleOf, createWorld, EARTH, eyeOf } from '../camera.fixture.ts';

/** Ten seconds by hand: a throw, a pause with no frames, a descent and a tilt. Then a fade, with the light turning. */
async function recordFlight() {
  const world = await createWorld({ hills: true });
  const { controls, frame, send } = world;
  await world.place(20, -30, EARTH);
  controls.inertia = true;
  const recorder = new PathRecorder(controls);
  const seen = [];
  controls.addEventListener('update', () => seen.push({ ...controls.getStep(), time: world.clock.time / 1000 }));
  const sweep = (button, dx, dy) => {
    send('pointerdown', [400, 300], { button });
    for (let i = 1; i <= 60; i++) {
      frame();
      const share = (1 - Math.cos(i / 25)) / 2;
      send('pointermove', [400 + dx * share, 300 + dy * share]);
    }
    send('pointerup', [0, 0]);
    while (frame());
  };
  recorder.start();
  sweep(0, -150, 40);
  world.clock.time += 3000;
  for (let i = 0; i < 90; i++) {
    send('wheel', [430, 280], { deltaY: -12 });
    frame();
  }
  sweep(2, 100, -200);
  const here = controls.getStep();
  for (let i = 1; i <= 50; i++) {
    const fade = { foreground: 'Twin', background: 'Sky', share: i / 50 };
    controls.setStep(new ScmStep({ ...here, fade, light: [i / 50, 0, 1], zoom: 1 - i / 100 }));
    frame();
  }
  world.clock.time += 1000;
  const steps = recorder.stop();
  return { world, steps, seen: seen.splice(0) };
}

test('a recording, saved and read back, replays every frame at its time, and its pauses as pauses', async () => {
  const { world, steps, seen } = await recordFlight();
  const path = await readPath(world.system, writePath({ name: 'Mine', steps }));
  expect(path).toEqual({ name: 'Mine', steps });
  const player = new PathPlayer(world.controls, path.steps);
  await player.ready;
  expect(player.duration).toBeCloseTo(world.clock.time / 1000, 9);
  for (const frame of seen) {
    const step = player.getStepAt(frame.time);
    expect(eyeOf(step).distanceTo(eyeOf(frame))).toBeLessThan(1e-3);
    expect(angleOf(step.orientation, frame.orientation) + step.light.distanceTo(frame.light)).toBeLessThan(1e-6);
    expect(step.zoom).toBeCloseTo(frame.zoom, 9);
    if (frame.fade) expect(step.fade.share).toBeCloseTo(frame.fade.share, 9);
  }
  const paused = seen.find((frame, i) => seen[i + 1].time - frame.time > 2);
  expect(eyeOf(player.getStepAt(paused.time + 1.5)).distanceTo(eyeOf(paused))).toBeLessThan(1e-3);
  expect(steps.at(-1)).toMatchObject({ foreground: 'Twin', background: 'Sky', zoom: 0.5 });
});

test('frames in which nothing changes take no room', async () => {
  const world = await createWorld();
  await world.place(0, 0, 1e5);
  const recorder = new PathRecorder(world.controls);
  recorder.start();
  for (let i = 0; i < 100; i++) world.frame(10);
  expect(recorder.stop().map(({ time }) => time)).toEqual([0, 1]);
});

describe('thinning', () => {
  test.each([
    [0.01, 8],
    [0.001, 3],
  ])('stays within %d, and keeps under one step in %d', async (tolerance, ratio) => {
    const { world, steps } = await recordFlight();
    const keys = await thinPath(world.system, steps, tolerance);
    expect(keys.length).toBeLessThan(steps.length / ratio);
    const player = new PathPlayer(world.controls, keys);
    await player.ready;
    const twinShare = ({ foreground, fade }) => fade?.share ?? Number(foreground === 'Twin');
    for (const step of steps) {
      const played = player.getStepAt(step.time);
      expect(eyeOf(played).distanceTo(eyeOf(step)) / (step.distance - 0.999 * EARTH)).toBeLessThanOrEqual(tolerance);
      expect(angleOf(played.orientation, step.orientation)).toBeLessThanOrEqual(tolerance);
      expect(Math.abs(twinShare(played) - twinShare(step))).toBeLessThanOrEqual(tolerance);
    }
  });
});

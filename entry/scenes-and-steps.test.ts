import { Quaternion, Vector3 } from 'three';
import { expect, test } from 'vitest';
import { hasShared, sharedJson } from '../e2e/support/shared.ts';
import { ScmStep } from './node.ts';
import { createSystem } from './system.fixture.ts';

const addScene = (system, name, index) => Object.assign(system.getScene(system.addScene(index)), { name });
const withQueue = (steps) => {
  const { system } = createSystem();
  for (const step of steps) system.appendQueue(new ScmStep(step));
  return system;
};

test('scenes and steps are inserted before an index, and an index out of range gives undefined', () => {
  const { system } = createSystem();
  const first = addScene(system, 'first', 0);
  addScene(system, 'before', 0);
  addScene(system, 'last', 99);
  expect([0, 1, 2, 3, -1].map((i) => system.getScene(i)?.name)).toEqual([
    'before',
    'first',
    'last',
    undefined,
    undefined,
  ]);
  expect([system.getFore(), system.findScene('first'), system.getBack()]).toEqual([first, first, undefined]);
  system.delScene(-1);
  system.delScene(1);
  expect([system.getSceneCount(), system.getFore()]).toEqual([2, undefined]);

  system.getStep(system.addStep(0)).name = 'b';
  system.getStep(system.addStep(0)).name = 'a';
  system.delStep(1);
  expect([system.getStepCount(), system.getStep(0).name, system.getStep(1)]).toEqual([1, 'a', undefined]);
  expect([system.getFile(7), system.getCache(7), system.getPageBounds(7, 0), first.getImage(0)]).toEqual(
    Array(4).fill(undefined),
  );
  expect(system.exportQueue()).toBe('');
});

test('setSceneBlend clamps, and takes the scenes and the light of the steps around it', () => {
  const system = withQueue([]);
  expect(system.setSceneBlend(3)).toBe(0);
  for (const name of ['a', 'b', 'sky']) addScene(system, name);
  system.appendQueue(new ScmStep({ foreground: 'a', light: [1, 0, 0] }));
  system.appendQueue(new ScmStep({ foreground: 'b', background: 'sky', light: new Vector3(0, 5, 0) }));
  const shown = (t) => [system.setSceneBlend(t), system.getFore()?.name, system.getBack()?.name];
  expect([-1, Number.NaN, 9, 0.5].map(shown)).toEqual([
    [0, 'a', undefined],
    [0, 'a', undefined],
    [1, 'b', 'sky'],
    [0.5, 'a', undefined],
  ]);
  expect(system.getLight().distanceTo(new Vector3(1, 1, 0).normalize())).toBeLessThan(1e-12);
});

test("blending follows the Hermite curve with each step's tension and bias, extrapolating at the ends", () => {
  const steps = [
    { distance: 10, tension: 0.1, bias: 0.7 },
    { distance: 14, tension: 0.5, bias: -0.25 },
    { distance: 30, tension: -0.3, bias: 0.4 },
    { distance: 31, tension: 0.2, bias: -1 },
  ];
  const system = withQueue(steps);
  const values = [2 * 10 - 14, 10, 14, 30, 31, 2 * 31 - 30];
  const tangent = (i) => {
    const [a, b, c] = values.slice(i);
    return ((1 - steps[i].tension) * ((1 + steps[i].bias) * (b - a) + (1 - steps[i].bias) * (c - b))) / 2;
  };
  for (const place of [0, 0.3, 1, 1.6, 2.25]) {
    const [i, t] = [Math.floor(place), place % 1];
    const expected =
      (2 * t ** 3 - 3 * t ** 2 + 1) * values[i + 1] +
      (t ** 3 - 2 * t ** 2 + t) * tangent(i) +
      (3 * t ** 2 - 2 * t ** 3) * values[i + 2] +
      (t ** 3 - t ** 2) * tangent(i + 1);
    expect(system.getStepBlend(place).distance).toBeCloseTo(expected, 12);
  }
});

test('a blend turns the short way, whatever the signs of the quaternions, and keeps unit vectors', () => {
  const turn = (angle) => new Quaternion().setFromAxisAngle(new Vector3(0, 1, 0), angle);
  const system = withQueue([
    { position: [1, 0, 0], orientation: turn(0.2) },
    {
      position: [0, 1, 0],
      orientation: turn(0.6)
        .toArray()
        .map((value) => -value),
    },
  ]);
  const { orientation, position } = system.getStepBlend(0.5);
  expect(orientation.angleTo(turn(0.4))).toBeLessThan(1e-7);
  expect(position.toArray()).toEqual([expect.closeTo(Math.SQRT1_2, 12), expect.closeTo(Math.SQRT1_2, 12), 0]);
});

test('importing replaces the queue with steps in the current scenes, and exporting keeps camera and light', () => {
  const system = withQueue([{ distance: 99 }]);
  addScene(system, 'Moon');
  system.importQueue('3 0 4 90 20 30 -10 170 0\n0 2\n');
  const step = system.getStepBlend(0);
  expect(step).toMatchObject({ foreground: 'Moon', distance: 5 });
  expect(system.getStepBlend(9)).toMatchObject({ distance: 2, light: { z: 1 }, orientation: { w: 1 } });
  system.importQueue(system.exportQueue());
  const again = system.getStepBlend(0);
  for (const name of ['position', 'orientation', 'light']) {
    expect(again[name].toArray()).toEqual(step[name].toArray().map((value) => expect.closeTo(value, 12)));
  }
});

test.skipIf(!hasShared)('MOV lines give the steps of the original library', () => {
  const system = withQueue([]);
  for (const { line, orientation, position, light, distance } of sharedJson('reference/vectors/mov.json')) {
    system.importQueue(line);
    const step = system.getStepBlend(0);
    const sign = Math.sign(step.orientation.dot(new Quaternion(...orientation)));
    const found = [
      ...step.orientation.toArray().map((value) => sign * value),
      ...step.position,
      ...step.light,
      step.distance,
    ];
    const errors = [...orientation, ...position, ...light, distance].map((value, i) => Math.abs(value - found[i]));
    expect(Math.max(...errors)).toBeLessThanOrEqual(1e-9);
  }
});

test('changes arrive as one event, and a removed listener hears nothing', async () => {
  const { system } = createSystem();
  let changes = 0;
  const listener = () => changes++;
  system.addEventListener('change', listener);
  const scene = addScene(system, 'a');
  for (const change of [
    () => {},
    () => (scene.shading = 'lunar'),
    () => (system.getRender().wireframe = true),
    () => system.setLight([1, 2, 3]),
  ]) {
    changes = 0;
    change();
    await system.ready();
    expect(changes).toBe(1);
  }
  system.removeEventListener('change', listener);
  system.getSphere().detail = 16;
  await system.ready();
  expect(changes).toBe(1);
});

test('delImage releases its file, and flushQueue empties the queue', () => {
  const system = withQueue([{ distance: 1 }, { distance: 2 }]);
  const scene = addScene(system, 'a');
  for (const name of ['first', 'second']) scene.getImage(scene.addImage()).scm = name;
  scene.delImage(0);
  expect([scene.getImageCount(), system.getFile(0), system.getFile(1).name]).toEqual([1, undefined, 'second']);
  expect(system.setSceneBlend(5)).toBe(1);
  system.flushQueue();
  expect([system.setSceneBlend(5), system.exportQueue()]).toEqual([0, '']);
});

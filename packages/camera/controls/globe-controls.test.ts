import fc from 'fast-check';
import { Group, Ray, Sphere, Vector3 } from 'three';
import { describe, expect, test } from 'vitest';
import { fromLatLon, ScmStep, toLatLon } from '../../../entry/node.ts';
import { createWorld, EARTH } from '../camera.fixture.ts';

const MIDDLE = [400, 300];
const degrees = (radians) => (radians * 180) / Math.PI;
const forwardOf = (camera) => camera.getWorldDirection(new Vector3());
const rollOf = (camera) =>
  new Vector3(1, 0, 0).applyQuaternion(camera.quaternion).dot(camera.position.clone().normalize());

function moveFingers({ send }, from, to) {
  for (const id of [0, 1]) send('pointerdown', from[id], { pointerId: id });
  for (let i = 1; i <= 20; i++) {
    for (const id of [0, 1]) {
      send(
        'pointermove',
        [0, 1].map((axis) => from[id][axis] + ((to[id][axis] - from[id][axis]) * i) / 20),
        { pointerId: id },
      );
    }
  }
  for (const id of [0, 1]) send('pointerup', to[id], { pointerId: id });
}

describe.each([1, EARTH])('on a planet of radius %d', (radius) => {
  const views = [
    ['from orbit', 20, 30, 2, -90],
    ['over a mountain', 0, 10, 0.05, -60],
    ['just above the ground', 0, 0, 3e-5, -40],
    ['at the north pole', 90, 0, 0.3, -90],
    ['at the south pole', -90, 0, 0.01, -50],
  ];

  test.each(views)('a drag keeps the ground under the pointer %s', async (_, lat, lon, altitude, pitch) => {
    const world = await createWorld({ radius, hills: true });
    await world.place(lat, lon, altitude * radius, { pitch });
    const ground = world.groundAt([350, 260]);
    world.drag([350, 260], [480, 390]);
    expect(world.missOf(ground, [480, 390])).toBeLessThan(0.01);
    expect(Math.abs(rollOf(world.camera))).toBeLessThan(1e-9);
  });

  test.each(views)('the wheel zooms to the pointer %s', async (_, lat, lon, altitude, pitch) => {
    const world = await createWorld({ radius, hills: true });
    await world.place(lat, lon, altitude * radius, { pitch });
    const ground = world.groundAt([500, 350]);
    const before = ground.distanceTo(world.camera.position);
    expect(world.send('wheel', [500, 350], { deltaY: -200 }).defaultPrevented).toBe(true);
    expect(world.missOf(ground, [500, 350])).toBeLessThan(0.01);
    expect(ground.distanceTo(world.camera.position) / before).toBeCloseTo(0.55, 1);
    expect(Math.abs(rollOf(world.camera))).toBeLessThan(1e-9);
  });

  test('no input takes the camera under the ground, or clips the ground', async () => {
    const world = await createWorld({ radius, hills: true });
    const { camera, system } = world;
    const pixel = fc.tuple(fc.integer({ min: -100, max: 900 }), fc.integer({ min: -100, max: 700 }));
    const input = fc.record({
      from: pixel,
      to: pixel,
      button: fc.constantFrom(0, 2),
      deltaY: fc.integer({ min: -900, max: 300 }),
    });
    let lowest = Infinity;
    for (const inputs of fc.sample(fc.array(input, { minLength: 25, maxLength: 25 }), { seed: 1, numRuns: 12 })) {
      await world.place(0, 9, 0.01 * radius, { heading: 90, pitch: -30 });
      for (const { from, to, button, deltaY } of inputs) {
        world.drag(from, to, { button }, 3);
        world.send('wheel', to, { deltaY });
        const ground = await system.sampleGround(camera.position);
        world.frame();
        const altitude = camera.position.length() - ground;
        lowest = Math.min(lowest, altitude);
        expect(camera.near).toBeLessThan(altitude / 2);
        expect(camera.far).toBeGreaterThan(Math.sqrt(camera.position.lengthSq() - (0.999 * radius) ** 2));
      }
    }
    expect(lowest / system.getMaximumGround() / 1e-6).toBeCloseTo(1, 5);
  });

  test('a camera that was never placed starts with the planet in view', async () => {
    const { camera, frame } = await createWorld({ radius });
    expect([frame(), frame()]).toEqual([true, false]);
    expect(camera.position.toArray()).toEqual([0, 0, 3 * radius]);
    expect(camera.near).toBeGreaterThan(radius / 4);
    expect(camera.far / camera.near).toBeLessThan(10);
  });
});

test('equal drags make equal progress straight across a pole', async () => {
  const world = await createWorld();
  await world.place(86, 0, 500e3);
  const arcs = Array.from({ length: 12 }, () => {
    const before = world.camera.position.clone();
    world.drag([400, 250], [400, 350]);
    return before.angleTo(world.camera.position);
  });
  expect(Math.max(...arcs) / Math.min(...arcs)).toBeCloseTo(1, 6);
  expect(Math.abs(toLatLon(world.camera.position).lon)).toBeCloseTo(180, 6);
});

test('a drag off the limb stops at the horizon, and holds again on its return', async () => {
  const world = await createWorld();
  await world.place(0, 0, 3 * EARTH);
  const ground = world.groundAt(MIDDLE);
  world.send('pointerdown', MIDDLE);
  world.send('pointermove', [790, 300]);
  expect(ground.angleTo(world.camera.position)).toBeCloseTo(Math.acos(1 / 4), 9);
  world.send('pointermove', [450, 300]);
  expect(world.missOf(ground, [450, 300])).toBeLessThan(0.01);
});

test('the right button tilts about the middle of the screen, between straight down and the horizon', async () => {
  const world = await createWorld();
  const { camera } = world;
  await world.place(40, 20, 100e3);
  const pivot = world.groundAt(MIDDLE);
  const tilt = () => degrees(forwardOf(camera).negate().angleTo(pivot));
  world.drag([100, 500], [100, 350], { button: 2 });
  expect(tilt()).toBeCloseTo(45, 6);
  expect(world.missOf(pivot, MIDDLE)).toBeLessThan(0.01);
  expect(camera.position.distanceTo(pivot)).toBeCloseTo(100e3, 3);
  world.drag([100, 590], [300, 0], { shiftKey: true });
  expect(tilt()).toBeCloseTo(87, 6);
  expect(rollOf(camera)).toBeCloseTo(0, 9);
  world.drag([100, 0], [100, 590], { button: 1 });
  expect(tilt()).toBeCloseTo(0, 4);
});

test('zooming out from a tilted view ends with the planet in the middle, and has an end', async () => {
  const world = await createWorld();
  await world.place(40, 20, 1000, { pitch: -5 });
  for (let i = 0; i < 80; i++) world.send('wheel', [600, 200], { deltaY: 3, deltaMode: 1 });
  expect(world.camera.position.length() / EARTH).toBeCloseTo(20, 6);
  expect(world.missOf(new Vector3(), MIDDLE)).toBeLessThan(5);
});

test('two fingers pinch, twist and pan, with the ground staying under both', async () => {
  const world = await createWorld();
  await world.place(10, 10, 5000);
  const from = [
    [350, 300],
    [450, 300],
  ];
  const to = [
    [330, 400],
    [560, 230],
  ];
  const grounds = from.map(world.groundAt);
  moveFingers(world, from, to);
  for (const id of [0, 1]) expect(world.missOf(grounds[id], to[id])).toBeLessThan(0.5);
});

test('two fingers that slide up together tilt', async () => {
  const world = await createWorld();
  await world.place(10, 10, 5000);
  const pivot = world.groundAt(MIDDLE);
  moveFingers(
    world,
    [
      [300, 400],
      [500, 410],
    ],
    [
      [300, 200],
      [500, 210],
    ],
  );
  expect(degrees(forwardOf(world.camera).negate().angleTo(pivot))).toBeGreaterThan(50);
  expect(world.camera.position.distanceTo(pivot)).toBeCloseTo(5000, 3);
});

describe('inertia', () => {
  async function throwGlobe(frameMilliseconds, release = (world) => world.send('pointerup', [450, 300])) {
    const world = await createWorld();
    world.controls.inertia = true;
    await world.place(0, 0, 100e3);
    world.send('pointerdown', MIDDLE);
    for (let x = 405; x <= 450; x += 5) {
      world.clock.time += 10;
      world.send('pointermove', [x, 300]);
    }
    release(world);
    const dragged = toLatLon(world.camera.position).lon;
    let frames = 0;
    while (world.frame(frameMilliseconds)) expect(++frames).toBeLessThan(1000);
    return toLatLon(world.camera.position).lon / dragged - 1;
  }

  test('carries a thrown globe on, equally far at any frame rate, and ends', async () => {
    // A tenth of a second's drag, against a decay time of three tenths.
    expect(await throwGlobe(8)).toBeCloseTo(3, 6);
    expect(await throwGlobe(250)).toBeCloseTo(3, 6);
  });

  test.each([
    ['a pause before letting go', (world) => [world.frame(200), world.send('pointerup', [450, 300])]],
    ['a cancelled touch', (world) => world.send('pointercancel', [450, 300])],
    ['catching the globe', (world) => [world.send('pointerup', [450, 300]), world.send('pointerdown', MIDDLE)]],
  ])('does not follow %s', async (_, release) => expect(await throwGlobe(16, release)).toBe(0));

  test("eases the wheel's notches, and loses none", async () => {
    const world = await createWorld();
    world.controls.inertia = true;
    await world.place(0, 0, 100e3);
    world.send('wheel', MIDDLE, { deltaY: -100 });
    world.frame();
    expect(world.camera.position.length() - EARTH).toBeGreaterThan(90e3);
    world.send('wheel', MIDDLE, { deltaY: -100 });
    while (world.frame());
    expect(world.camera.position.length() - EARTH).toBeCloseTo(100e3 * Math.exp(-0.6), 3);
  });
});

test('a planet may be moved, turned and scaled in its scene, and the camera may have a parent', async () => {
  const planet = new Group();
  planet.position.set(50, -20, 7);
  planet.rotation.set(0.4, 1, -0.3);
  planet.scale.setScalar(10 / EARTH);
  const world = await createWorld({ planet });
  const dolly = new Group().add(world.camera);
  dolly.position.set(1, 2, 3);
  dolly.rotation.y = 2;
  await world.place(30, 40, EARTH);
  const eye = world.camera.getWorldPosition(new Vector3());
  expect(eye.distanceTo(planet.localToWorld(fromLatLon(30, 40, 2 * EARTH)))).toBeLessThan(1e-9);
  expect(world.camera.near).toBeCloseTo(2, 9);

  const ground = new Ray(eye, world.rayAt([300, 200])).intersectSphere(new Sphere(planet.position, 10), new Vector3());
  world.drag([300, 200], [450, 380]);
  world.send('wheel', [450, 380], { deltaY: -300 });
  expect(world.missOf(ground, [450, 380])).toBeLessThan(0.01);
  expect(world.frame()).toBe(false);
});

test('in a panorama, the picture stays under the pointer at any zoom, and the horizon stays level', async () => {
  const world = await createWorld();
  const { camera, system, controls } = world;
  controls.setStep(new ScmStep({ background: 'Sky' }));
  const { zoom } = system.engine.sphere;
  const held = world.rayAt([600, 200]);
  const drawn = () => zoom.apply(held, zoom.angleTo(held), new Vector3());

  for (let i = 0; i < 3; i++) world.send('wheel', [600, 200], { deltaY: -300 });
  expect(controls.getStep().zoom).toBeCloseTo(Math.exp(-2.7), 9);
  expect(world.missOf(drawn(), [600, 200])).toBeLessThan(0.01);
  world.drag([600, 200], [150, 500]);
  expect(world.missOf(drawn(), [150, 500])).toBeLessThan(0.01);

  for (let i = 0; i < 9; i++) world.send('wheel', MIDDLE, { deltaY: 300 });
  for (let i = 0; i < 9; i++) world.drag([400, 300], [400, 600]);
  expect(zoom.factor).toBe(1);
  expect(forwardOf(camera).y).toBeCloseTo(1, 9);
  expect(new Vector3(1, 0, 0).applyQuaternion(camera.quaternion).y).toBeCloseTo(0, 9);
  expect(camera.position.length()).toBe(0);
});

test('switched off or disposed of, the controls leave the camera and the page alone', async () => {
  const world = await createWorld();
  const { camera, controls, pad } = world;
  await world.place(0, 0, EARTH);
  const before = camera.position.clone();
  Object.assign(controls, { enabled: false, autoClip: false });
  camera.near = 7;
  world.drag(MIDDLE, [500, 300]);
  world.frame();
  expect([pad.style.touchAction, camera.near]).toEqual(['none', 7]);
  controls.enabled = true;
  controls.dispose();
  expect(world.send('wheel', MIDDLE, { deltaY: 100 }).defaultPrevented).toBe(false);
  expect([pad.style.touchAction, camera.position]).toEqual(['auto', before]);
});

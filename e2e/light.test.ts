import { describe, expect, test } from 'vitest';
import { fullTree, makeScm } from '../packages/format/scm-file.fixture.ts';
import { savePicture, useBrowser } from './support/browser.ts';
import { backends } from './support/chromium.ts';

describe.each(backends)('on %s', (backend) => {
  const context = useBrowser(backend);

  test.for([
    ['within a face', 10, 20, true],
    ['across a cube edge', 10, 44.7, true],
    ['with the cone out of view', 10, 44.7, false],
  ])(
    "a cone's shadow under a low sun has its geometric length, %s",
    async ([name, lat, lon, seesCone], { annotate }) => {
      const { drawn, exact, faces, png } = await context.page.evaluate(
        async ([lat, lon, seesCone]) => {
          const [radius, height, base, elevation] = [1737400, 2000, 6000, (5 * Math.PI) / 180];
          const size = [512, 192];
          const rig = createRig({ size, limit: 64 });
          const { system, camera } = rig;
          const apex = scm.fromLatLon(lat, lon);
          const east = new THREE.Vector3(0, 1, 0).cross(apex).normalize();
          const has = (index) => {
            const [first, , , last] = scm.pageCorners(index);
            return first.clone().add(last).normalize().distanceTo(apex) < first.distanceTo(last) + 0.02;
          };
          const cone = (direction) => Math.max(0, height * (1 - (direction.distanceTo(apex) * radius) / base));
          const metadata = { kind: 'height', values: [0, 1], radius };
          system.setSource(
            'cone',
            paintedSource({ pageSize: 62, channels: 1, sampleType: 'float32', depth: 9, metadata }, cone, {
              has,
              bounds: [0, height],
            }),
          );
          await system.load({ scenes: [{ height: { scm: 'cone' }, shading: 'lambert', shadows: true }] });
          const light = east.clone().multiplyScalar(-Math.cos(elevation)).addScaledVector(apex, Math.sin(elevation));
          system.setLight(light);

          const groundAt = (metres) =>
            apex
              .clone()
              .multiplyScalar(Math.cos(metres / radius))
              .addScaledVector(east, Math.sin(metres / radius))
              .multiplyScalar(radius);
          const middle = groundAt(seesCone ? 12000 : 24000);
          rig.look(middle.clone().setLength(radius + (seesCone ? 19000 : 6000)), middle, 1000, 1e5);
          await rig.drawSettled();
          const brightnessAt = (metres) => {
            const { x, y } = groundAt(metres).project(camera);
            const at = 4 * (Math.floor(((y + 1) * size[1]) / 2) * size[0] + Math.floor(((x + 1) * size[0]) / 2));
            return pixels[at];
          };
          const pixels = rig.pixels();
          let drawn = 29000;
          while (drawn > 18000 && brightnessAt(drawn) > 0.6 * brightnessAt(29000)) drawn -= 20;
          const ray = new THREE.Ray(apex.clone().multiplyScalar(radius + height), light.clone().negate());
          const tip = ray.intersectSphere(new THREE.Sphere(new THREE.Vector3(), radius), new THREE.Vector3());
          return {
            drawn,
            exact: tip.angleTo(apex) * radius,
            faces: [apex, tip].map(({ x, z }) => x > z),
            png: rig.png(),
          };
        },
        [lat, lon, seesCone],
      );
      savePicture(`cone-${name.replaceAll(' ', '-')}-${backend}`, png);
      await annotate(`${(100 * (drawn / exact - 1)).toFixed(1)}% of ${exact.toFixed(0)} m`);
      expect(faces).toEqual([false, lon > 40]);
      expect(Math.abs(drawn / exact - 1)).toBeLessThan(0.05);
    },
  );

  test('on a smooth surface, shading has no step across pages, levels or cube edges', async ({ annotate }) => {
    const file = {
      format: { pageSize: 30, channels: 1, sampleType: 'float32' },
      valueAt: ({ x, y, z }) => 0.02 * Math.sin(9 * x + 4 * y) + 0.02 * Math.cos(8 * z - 7 * y),
      stored: fullTree(4),
      bounds: [-0.04, 0.04],
      metadata: { kind: 'height', values: [0, 1], radius: 1 },
    };
    context.server.files.set('/smooth.tif', makeScm(file));
    const { worst, levels, png } = await context.page.evaluate(async () => {
      const [width, height] = [320, 240];
      const rig = createRig({ size: [width, height], limit: 32, detail: 16 });
      const { system, renderer } = rig;
      await system.load({ scenes: [{ height: { scm: '/smooth.tif' }, shading: 'lambert' }] });
      system.setLight([1, 0.35, -0.1]);
      // A slanting view of a cube corner, in floats so that rounding to 8 bits hides nothing.
      rig.look(new THREE.Vector3(1, 0.72, 1.05).setLength(1.55), new THREE.Vector3(1, 1, 1).normalize(), 0.1, 3);
      Object.assign(rig.camera, { fov: 30 }).updateProjectionMatrix();
      const target = new THREE.WebGLRenderTarget(width, height, { type: THREE.FloatType });
      renderer.setRenderTarget(target);
      await rig.drawSettled();
      const pixels = new Float32Array(4 * width * height);
      renderer.readRenderTargetPixels(target, 0, 0, width, height, pixels);
      const at = (x, y) => new THREE.Color().fromArray(pixels, 4 * (y * width + x)).convertLinearToSRGB().r * 255;
      // A step shows as a second difference of its own size; a smooth ramp has next to none.
      let worst = 0;
      for (let y = 1; y < height - 1; y++) {
        for (let x = 1; x < width - 1; x++) {
          worst = Math.max(
            worst,
            Math.abs(at(x - 1, y) + at(x + 1, y) - 2 * at(x, y)),
            Math.abs(at(x, y - 1) + at(x, y + 1) - 2 * at(x, y)),
          );
        }
      }
      renderer.setRenderTarget(null);
      rig.draw();
      const { patches, count } = system.engine.planner.frame.sides[0].fore;
      return {
        worst,
        levels: [...new Set(patches.slice(0, count).map(({ face, level }) => `${face}/${level}`))],
        png: rig.png(),
      };
    });
    savePicture(`smooth-${backend}`, png);
    await annotate(`${worst.toFixed(2)} of 255`);
    expect(new Set(levels.map((name) => name[0])).size).toBe(3);
    expect(new Set(levels.map((name) => name[2])).size).toBeGreaterThan(1);
    expect(worst).toBeLessThan(1);
  });

  test('lambert and lunar shading follow their laws in linear light', async () => {
    const found = await context.page.evaluate(async () => {
      const rig = createRig({ size: [65, 65] });
      await rig.system.load({ scenes: [{}] });
      rig.system.setLight([Math.sqrt(3), 0, 1]);
      rig.look(new THREE.Vector3(0, 0, 3), new THREE.Vector3(), 0.1, 10);
      const linear = [];
      for (const shading of ['none', 'lambert', 'lunar']) {
        rig.system.getFore().shading = shading;
        await rig.drawSettled();
        linear.push(new THREE.Color().setScalar(rig.pixel()[0] / 255).convertSRGBToLinear().r);
      }
      return linear.map((value) => value / linear[0]);
    });
    // The sun is 60 degrees from the vertical, and the eye on it.
    expect(found).toEqual([1, 0.5, (2 * 0.5) / 1.5].map((value) => expect.closeTo(value, 1.5)));
  });

  test('the air gives a blue day, a red sunset, a starry night, a limb and haze; and on Mars the reverse colours', async () => {
    const seen = await context.page.evaluate(async () => {
      const radius = 6371000;
      const rig = createRig({ size: [64, 64], clear: 0x00ff00 });
      const { system } = rig;
      await system.load({ scenes: [{ radius, shading: 'lambert', atmosphere: 'earth' }] });
      const toward = (degrees) =>
        new THREE.Vector3(Math.cos((degrees * Math.PI) / 180), 0, Math.sin((degrees * Math.PI) / 180));
      const sky = async (sun, view, altitude = 100) => {
        const eye = new THREE.Vector3(0, 0, radius + altitude);
        system.setLight(toward(sun));
        rig.look(eye, toward(view).add(eye), altitude / 10, 1e8);
        await rig.drawSettled();
        return rig.pixel();
      };
      const limb = (-Math.acos((radius + 25e3) / (radius + 400e3)) * 180) / Math.PI;
      const seen = {
        day: await sky(80, 30),
        sunset: await sky(1, 4),
        night: await sky(-40, 60),
        limb: await sky(80, limb, 400e3),
      };
      Object.assign(seen, {
        space: await sky(80, 10, 400e3),
        near: await sky(80, -80, 2000),
        far: await sky(80, -1.7, 2000),
      });
      system.getFore().atmosphere = 'mars';
      return { ...seen, marsDay: await sky(80, 20), marsSunset: await sky(4, 8) };
    });
    const blueness = ([red, , blue]) => blue - red;
    expect(seen.day).toSatisfy(([red, green, blue]) => blue > green && green > red && blue > 110);
    expect(blueness(seen.sunset)).toBeLessThan(-40);
    expect(blueness(seen.limb)).toBeGreaterThan(30);
    expect(seen.night).toSatisfy(([red, green, blue]) => red + blue < 4 && green > 180);
    expect(seen.space).toEqual([0, 255, 0]);
    expect(blueness(seen.far) - blueness(seen.near)).toBeGreaterThan(15);
    expect(blueness(seen.marsDay)).toBeLessThan(-15);
    expect(blueness(seen.marsSunset)).toBeGreaterThan(0);
  });

  test("scene XML's atmosphere has the opacity that its density and scale height give", async () => {
    const [down, up] = await context.page.evaluate(async () => {
      const rig = createRig({ size: [33, 33], clear: 0x808080 });
      await rig.system.load('<sphere><scene><atmosphere r="1" g="0" b="0" H="0.01" P="100"/></scene></sphere>');
      const colors = [];
      for (const [from, to] of [
        [1.5, 0],
        [1.01, 2],
      ]) {
        rig.look(new THREE.Vector3(0, 0, from), new THREE.Vector3(0, 0, to), 0.001, 10);
        await rig.drawSettled();
        colors.push(rig.pixel());
      }
      return colors;
    });
    // The whole column has optical depth P H = 1, and the part above one scale height 1 / e.
    expect(Math.abs(down[1] - 128 * Math.exp(-1))).toBeLessThan(2);
    expect(Math.abs(up[1] - 128 * Math.exp(-1 / Math.E))).toBeLessThan(2);
  });
});

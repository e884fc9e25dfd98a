import { describe, expect, test } from 'vitest';
import { fullTree, makeScm } from '../packages/format/scm-file.fixture.ts';
import { savePicture, useBrowser } from './support/browser.ts';
import { backends } from './support/chromium.ts';

const rgb = { pageSize: 14, channels: 3, sampleType: 'uint8' };
const plain = (color, format = rgb) => makeScm({ format, valueAt: () => color, stored: fullTree(0) });
const near = (color) => color.map((value) => expect.toSatisfy((found) => Math.abs(found - value) <= 1));

describe.each(backends)('on %s', (backend) => {
  const context = useBrowser(backend);
  /** Loads a scene file in a rig that looks at the unit sphere, and runs a function there. */
  const withScenes = async (document, run, options = {}) => {
    const { page, server } = context;
    server.files
      .set('/red.tif', plain([200, 0, 0]))
      .set('/green.tif', plain([0, 200, 0]))
      .set('/blue.tif', plain([0, 0, 200]));
    await page.evaluate(
      async ([document, options]) => {
        window.time = 0;
        window.rig = createRig({ size: [120, 80], now: () => time, ...options });
        window.system = rig.system;
        rig.look(new THREE.Vector3(0, 0, 4), new THREE.Vector3(), 0.1, 10);
        await system.load(document);
      },
      [document, options],
    );
    return page.evaluate(run);
  };
  const scene = (name, more) => ({ name, layers: [{ scm: `/${name}.tif` }], ...more });

  test('back and fore scenes cross-fade on stored values, in one draw call a sphere', async () => {
    const result = await withScenes(
      { limit: 8, detail: 4, scenes: ['red', 'green', 'blue'].map((name) => scene(name)) },
      async () => {
        system.appendQueue(new scm.ScmStep({ foreground: 'red', background: 'blue' }));
        system.appendQueue(new scm.ScmStep({ foreground: 'green' }));
        const gl = rig.renderer.getContext();
        let calls = 0;
        for (const name of ['drawElements', 'drawElementsInstanced', 'drawArrays', 'drawArraysInstanced']) {
          const draw = gl[name].bind(gl);
          gl[name] = (...args) => [calls++, draw(...args)];
        }
        rig.renderer.setClearColor(0x404040);
        const frames = [];
        for (const t of [0, 0.25, 1]) {
          system.setSceneBlend(t);
          calls = 0;
          await rig.drawSettled();
          frames.push({ fore: rig.pixel(), back: rig.pixel(2, 2), calls, stats: system.stats });
        }
        return frames;
      },
    );
    expect(result).toMatchObject([
      { fore: [200, 0, 0], back: [0, 0, 200], calls: 2, stats: { drawCalls: 2 } },
      { fore: near([150, 50, 0]), back: near([16, 16, 166]), calls: 4, stats: { drawCalls: 4 } },
      { fore: [0, 200, 0], back: [64, 64, 64], calls: 1, stats: { drawCalls: 1 } },
    ]);
    expect(result[0].stats.pages).toBeGreaterThan(12);
  });

  test('each channel draws its own images', async () => {
    const layers = [
      { scm: '/red.tif', channel: 0 },
      { scm: '/green.tif', channel: 1 },
      { scm: '/blue.tif', opacity: 0.5 },
    ];
    const colors = await withScenes({ scenes: [{ layers }] }, async () => {
      await rig.drawSettled(0);
      const left = rig.pixel();
      await rig.drawSettled(1);
      return [left, rig.pixel()];
    });
    expect(colors).toEqual([near([100, 0, 100]), near([0, 100, 100])]);
  });

  test('every sample type and channel count is drawn by its normalised value', async () => {
    const cases = [
      ['uint8', [51], [51, 51, 51]],
      ['uint8', [255, 51], [153, 153, 153]],
      ['uint8', [10, 20, 30, 255], [10, 20, 30]],
      ['int8', [127, 0, -127], [255, 0, 0]],
      ['uint16', [13107, 26214, 65535], [51, 102, 255]],
      ['uint16', [0, 0, 65535, 65535], [0, 0, 255]],
      ['int16', [6553], [51, 51, 51]],
      ['float32', [0.8, 1], [204, 204, 204]],
    ];
    cases.forEach(([sampleType, values], i) => {
      context.server.files.set(`/${i}.tif`, plain(values, { pageSize: 15, channels: values.length, sampleType }));
    });
    const colors = await withScenes({ scenes: cases.map((_, i) => scene(`${i}`)) }, async () => {
      const colors = [];
      for (let i = 0; i < system.getSceneCount(); i++) {
        system.showSteps(new scm.ScmStep({ foreground: `${i}` }));
        await rig.drawSettled();
        colors.push(rig.pixel());
      }
      return colors;
    });
    expect(colors).toEqual(cases.map(([, , color]) => near(color)));
  });

  test('a new page fades in over its parent, and then the system falls quiet', async () => {
    context.server.files.set(
      '/two.tif',
      makeScm({ format: rgb, valueAt: (_, level) => [200 * level, 0, 0], stored: fullTree(1) }),
    );
    const { reds, changesWhenIdle } = await withScenes({ limit: 1000, scenes: [scene('two')] }, async () => {
      await rig.drawSettled();
      system.getSphere().limit = 12;
      const frame = async (milliseconds) => {
        time += milliseconds;
        system.updateCache();
        rig.draw();
        await new Promise((resolve) => setTimeout(resolve, 5));
        return rig.pixel(62, 42)[0];
      };
      await frame(0);
      do await frame(0);
      while (system.stats.pending);
      const reds = [];
      for (let i = 0; i < 7; i++) reds.push(await frame(i && 50));
      let changesWhenIdle = 0;
      system.addEventListener('change', () => changesWhenIdle++);
      for (let i = 0; i < 3; i++) await frame(50);
      return { reds, changesWhenIdle };
    });
    expect(reds).toEqual(near([0, 40, 80, 120, 160, 200, 200]));
    expect(changesWhenIdle).toBe(0);
  });

  test('orthographic, mirrored and scaled views draw the sphere at its size, and wireframe leaves gaps', async () => {
    const areas = await withScenes({ detail: 16, scenes: [scene('red')] }, async () => {
      const P = new THREE.OrthographicCamera(-3, 3, 2, -2, 0.1, 10).projectionMatrix;
      const area = async (...scale) => {
        const M = new THREE.Matrix4().makeScale(...scale).setPosition(0, 0, -5);
        await system.settle(P, M);
        system.renderSphere(P.toArray(), M.toArray());
        return rig.pixels().filter((value) => value === 200).length;
      };
      const areas = [
        await area(1, 1, 1),
        await area(-1, 1, 1),
        await area(1.5, 1.5, 1.5),
        await area(Number.NaN, 1, 1),
        await area(1, 1, 1),
      ];
      Object.assign(system.getRender(), { wireframe: true });
      system.getSphere().detail = 4;
      return [...areas, await area(1, 1, 1)];
    });
    const radii = areas.map((area) => Math.round(Math.sqrt(area / Math.PI)));
    expect(radii.slice(0, 5)).toEqual([20, 20, 30, 0, 20]);
    expect(areas[5] / areas[0]).toSatisfy((share) => share > 0.2 && share < 0.8);
  });

  test('zoom moves each direction as the formula says, for factors below and above 1', async () => {
    const format = { pageSize: 62, channels: 1, sampleType: 'uint8' };
    context.server.files.set(
      '/angle.tif',
      makeScm({ format, valueAt: ({ z }) => (255 * Math.acos(z)) / Math.PI, stored: fullTree(1) }),
    );
    const found = await withScenes({ scenes: [scene('angle')] }, async () => {
      system.showSteps(new scm.ScmStep({ background: 'angle' }));
      const found = [];
      for (const k of [0.25, 2]) {
        system.getSphere().setZoom(0, 0, 1, k);
        for (const degrees of [20, 100, 160]) {
          rig.look(new THREE.Vector3(0, 1e-9, 0), scm.fromLatLon(0, degrees), 0.1, 10);
          await rig.drawSettled();
          found.push({ k, degrees, t: rig.pixel()[0] / 255 });
        }
      }
      return found;
    });
    for (const { k, degrees, t } of found) {
      const moved = (k < 1 ? Math.min : Math.max)(t / k, 1 - (1 - t) * k);
      expect(Math.abs(180 * moved - degrees), `k ${k} at ${degrees}`).toBeLessThan(2.5);
    }
  });

  test('every material of scene XML compiles and draws, even without its images', async () => {
    const names =
      'basic debug lomsee hybrid ocean-hybrid overlay shaded-overlay relief-colormap-scalar relief-debug earth'.split(
        ' ',
      );
    context.server.files.set('/up.tif', plain([128, 128, 255])).set('/scalar.tif', plain([102, 0, 0]));
    const images = `<image name="color" scm="/red.tif"/><image name="lower" scm="/red.tif"/><image name="upper" scm="/green.tif"/>
      <image name="normal" scm="/up.tif"/><image name="scalar" scm="/scalar.tif"/>`;
    const xml = names.map((name) => `<scene name="${name}" frag="glsl/scm-${name}.frag">${images}</scene>`).join('');
    const colors = await withScenes(
      `<sphere>${xml}<scene name="bare" frag="scm-shaded-overlay.frag"/></sphere>`,
      async () => {
        const colors = {};
        for (let i = 0; i < system.getSceneCount(); i++) {
          // 1/3 to the light and 1 to the vertical make lit = 0.5.
          system.showSteps(new scm.ScmStep({ foreground: system.getScene(i).name, light: [Math.sqrt(8), 0, 1] }));
          await rig.drawSettled();
          colors[system.getScene(i).name] = rig.pixel().map((value) => 10 * Math.round(value / 10));
        }
        return colors;
      },
    );
    expect(colors).toMatchObject({
      basic: [200, 0, 0],
      lomsee: [100, 0, 0],
      hybrid: [100, 0, 0],
      'ocean-hybrid': [100, 0, 0],
      overlay: [0, 200, 0],
      'shaded-overlay': [0, 100, 0],
      'relief-colormap-scalar': [0, 130, 130],
      'relief-debug': [30, 30, 30],
      earth: [100, 0, 0],
      debug: [230, 0, 230],
    });
  });

  test('the cache overlay shows real pages, outlined by state, and pages survive the cache growing', async () => {
    context.server.files.set('/many.tif', makeScm({ format: rgb, valueAt: () => [0, 0, 200], stored: fullTree(3) }));
    const { slots, outlines, centres, first, png } = await withScenes(
      { limit: 1000, scenes: [scene('many')] },
      async () => {
        await rig.drawSettled();
        system.getSphere().limit = 40;
        await rig.drawSettled();
        system.getSphere().limit = 1000;
        rig.draw();
        const first = rig.pixel();
        const held = new Promise(() => {});
        system.setSource(
          'slow',
          paintedSource({ pageSize: 14, channels: 3, sampleType: 'uint8', depth: 0 }, () => [], { delay: () => held }),
        );
        const scene = system.getScene(0);
        scene.getImage(scene.addImage()).scm = 'slow';
        await system.ready();
        system.updateCache();
        rig.draw();
        system.updateCache();
        system.renderCache();
        const cache = system.getCache(0);
        const pixels = rig.pixels();
        const count = (...color) =>
          pixels.filter((_, i) => i % 4 === 0 && color.every((value, k) => Math.abs(pixels[i + k] - value) < 2)).length;
        const states = Array.from({ length: cache.capacity }, (_, slot) => cache.getSlot(slot).state);
        return {
          slots: ['in-use', 'idle', 'loading'].map((state) => states.filter((each) => each === state).length),
          outlines: [count(26, 230, 77), count(115, 115, 115), count(255, 179, 0)],
          centres: count(0, 0, 100),
          first,
          png: rig.png(),
        };
      },
      { size: [640, 400] },
    );
    savePicture(`cache-overlay-${backend}`, png);
    expect(first).toEqual([0, 0, 200]);
    expect(slots[1]).toBeGreaterThan(32);
    expect(slots[2]).toBeGreaterThan(0);
    // Every outline has the same number of pixels.
    expect(outlines.map((pixels) => (pixels / outlines[0]) * slots[0])).toEqual(
      slots.map((count) => expect.closeTo(count)),
    );
    expect(centres).toBeGreaterThan(outlines[1]);
  });

  test('a lost context comes back to the same picture, and disposing frees what was made', async () => {
    const result = await withScenes({ scenes: [scene('red')] }, async () => {
      await rig.drawSettled();
      const { renderer } = rig;
      const event = (type) =>
        new Promise((resolve) => renderer.domElement.addEventListener(type, () => setTimeout(resolve), { once: true }));
      renderer.forceContextLoss();
      await event('webglcontextlost');
      renderer.forceContextRestore();
      await event('webglcontextrestored');
      await rig.drawSettled();
      const color = rig.pixel();
      system.dispose();
      return { color, programs: renderer.info.programs.length };
    });
    // three.js itself deletes what it made before the loss, which the browser warns about.
    context.problems = context.problems.filter((text) => !/does not belong to this context/.test(text));
    expect(result).toEqual({ color: [200, 0, 0], programs: 0 });
  });
});

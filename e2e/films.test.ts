import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import { beforeAll, describe, expect, test } from 'vitest';
import { temporaryFolder } from '../data-tools/tools.fixture.ts';
import { savePicture, useBrowser } from './support/browser.ts';
import { backends } from './support/chromium.ts';
import { psnr } from './support/psnr.ts';
import { writeWorld } from './support/viewer.ts';

const path = temporaryFolder();
const RADIANS = Math.PI / 180;

/** Runs in the page. */
function addHelpers() {
  window.toBase64 = async (blob) =>
    btoa(Array.from(new Uint8Array(await blob.arrayBuffer()), (byte) => String.fromCharCode(byte)).join(''));
  /** A panorama whose colour is its direction. */
  window.createCompass = async () => {
    const rig = createRig({ size: [64, 64], detail: 8 });
    const colorOf = (direction) => direction.toArray().map((value) => Math.round(127.5 + 127.5 * value));
    rig.system.setSource(
      'compass',
      paintedSource({ pageSize: 62, channels: 3, sampleType: 'uint8', depth: 0 }, colorOf, {
        has: (index) => index < 6,
      }),
    );
    await rig.system.load({ scenes: [{ name: 'Compass', layers: [{ scm: 'compass' }] }] });
    return rig;
  };
}

describe.each(backends)('on %s', (backend) => {
  const context = useBrowser(backend);
  beforeAll(() => {
    writeWorld(path);
    for (const name of ['world.json', 'hills.tif', 'green.tif', 'red.tif', 'sky.tif'])
      context.server.files.set(`/${name}`, readFileSync(path(name)));
  });

  test('two renders of a path give identical frames, though one has random network delays and a used cache', async () => {
    const { page, server } = context;
    await page.evaluate(addHelpers);
    const film = (looksAround) =>
      page.evaluate(async (looksAround) => {
        const rig = createRig({ size: [64, 64], limit: 24 });
        const { system } = rig;
        await system.load('/world.json');
        system.getRender().blur = 4;
        if (looksAround) {
          rig.look(scm.fromLatLon(28, 55, 6.6e6), scm.fromLatLon(35, 50, 6.4e6), 1e3, 1e7);
          await rig.drawSettled();
        }
        const frames = [];
        for await (const png of scm.renderFrames(system, system.getPath(0).steps, { width: 96, height: 64, fps: 7 }))
          frames.push(await toBase64(png));
        system.dispose();
        return frames;
      }, looksAround);
    const first = await film(false);
    let seed = 7;
    server.intercept = () => {
      seed = (seed * 16807) % 2147483647;
      return new Promise((resolve) => setTimeout(resolve, seed % 60));
    };
    const second = await film(true);
    savePicture(`film-frame-${backend}`, first[7]);
    expect(new Set(first).size).toBe(15);
    expect(second.map((frame, i) => frame === first[i])).toEqual(Array(15).fill(true));
  });

  test('a still in tiles is the picture that one view gives, and the system is left as it was', async () => {
    await context.page.evaluate(addHelpers);
    const { screen, whole, tiled, after } = await context.page.evaluate(async () => {
      const rig = createRig({ size: [250, 170], antialias: true, limit: 64 });
      const { system, renderer } = rig;
      await system.load('/world.json');
      const controls = new scm.GlobeControls(system, rig.camera);
      controls.setStep(system.getStep(1));
      controls.update();
      await rig.drawSettled();
      const screen = rig.png();
      const still = async (step) =>
        toBase64(await scm.renderStill(system, system.getStep(step), { width: 250, height: 170 }));
      const whole = await still(1);
      const { maxTextureSize } = renderer.capabilities;
      renderer.capabilities.maxTextureSize = 100;
      const tiled = await still(1);
      renderer.capabilities.maxTextureSize = maxTextureSize;
      await still(2);
      await rig.drawSettled();
      return { screen, whole, tiled, after: [rig.png() === screen, system.getSynchronous(), system.getRender().width] };
    });
    expect(await psnr(savePicture(`still-${backend}`, whole), Buffer.from(screen, 'base64'))).toBeGreaterThan(50);
    expect(await psnr(savePicture(`still-tiled-${backend}`, tiled), Buffer.from(whole, 'base64'))).toBeGreaterThan(50);
    expect(after).toEqual([true, false, 0]);
  });

  const fisheye = (field, tilt) => (x, y) => {
    const angle = (Math.hypot(x, y) * field * RADIANS) / 2;
    const [right, up, ahead] = [
      ...[x, y].map((value) => (value * Math.sin(angle)) / Math.hypot(x, y)),
      Math.cos(angle),
    ];
    const [sine, cosine] = [Math.sin(tilt * RADIANS), Math.cos(tilt * RADIANS)];
    return Math.hypot(x, y) <= 1 && [right, up * cosine + ahead * sine, ahead * cosine - up * sine];
  };
  const equirectangular = (x, y) => {
    const [lon, lat] = [x * Math.PI, (y * Math.PI) / 2];
    return [Math.sin(lon) * Math.cos(lat), Math.sin(lat), Math.cos(lon) * Math.cos(lat)];
  };

  test.each([
    ['equirectangular', { width: 200, height: 100 }, equirectangular],
    ['fisheye', { width: 160, height: 160, tilt: 30 }, fisheye(180, 30)],
    ['fisheye', { width: 160, height: 160, fov: 300 }, fisheye(300, 0)],
  ])('every pixel of a %s picture %j looks the right way', async (projection, options, rayAt) => {
    await context.page.evaluate(addHelpers);
    const png = await context.page.evaluate(
      async (options) => {
        const { system, renderer } = await createCompass();
        renderer.capabilities.maxTextureSize = 128;
        // A quarter turn to the left: ahead is -X, and right is -Z.
        return toBase64(
          await scm.renderStill(system, new scm.ScmStep({ background: 'Compass', orientation: [0, 1, 0, 1] }), options),
        );
      },
      { ...options, projection },
    );
    const pixels = await sharp(savePicture(`${projection}-${backend}`, png))
      .removeAlpha()
      .raw()
      .toBuffer();
    const { width, height } = options;
    let worst = 0;
    for (let at = 0; at < width * height; at++) {
      const ray = rayAt((2 * (at % width) + 1) / width - 1, 1 - (2 * Math.floor(at / width) + 1) / height);
      const color = ray ? [-ray[2], ray[1], -ray[0]].map((value) => 127.5 + 127.5 * value) : [0, 0, 0];
      worst = Math.max(worst, ...color.map((value, channel) => Math.abs(value - pixels[3 * at + channel])));
    }
    expect(worst).toBeLessThan(3);
  });

  test('cancelling ends a film even while the network hangs, and bad options are explained', async () => {
    const result = await context.page.evaluate(async () => {
      const { system } = createRig({ size: [64, 64] });
      const cancel = new AbortController();
      const delay = () => new Promise(() => cancel.abort());
      system.setSource(
        'slow',
        paintedSource({ pageSize: 6, channels: 1, sampleType: 'uint8', depth: 0 }, () => 0, { delay }),
      );
      await system.load({ scenes: [{ name: 'Slow', layers: [{ scm: 'slow' }] }] });
      const steps = [new scm.ScmStep({ foreground: 'Slow', position: [0, 0, 3] })];
      const attempt = (options, path = steps) =>
        scm.renderFilm(system, path, { width: 64, height: 64, ...options }).catch((error) => `${error}`);
      return [
        await attempt({ signal: cancel.signal }),
        system.getSynchronous(),
        await attempt({ width: 63 }),
        await attempt({ fps: 0 }),
        await attempt({}, []),
      ];
    });
    const saying = (pattern) => expect.stringMatching(pattern);
    expect(result).toEqual([
      saying(/^AbortError/),
      false,
      saying(/even both ways.*63x64/),
      saying(/fps must/),
      saying(/at least one step/),
    ]);
  });
});

import sharp from 'sharp';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { colorFile, heightFile } from '../../data-tools/viewing/view.fixture.ts';
import { backends, launchChromium } from './chromium.ts';

/** A green planet with hills, a smaller red one and a blue sky, written with `path(name, content)`. */
export function writeWorld(path) {
  const stripes = ({ x, y, z }, level) => 60 * Math.sin(12 * x + level) * Math.sin(12 * y) * Math.sin(12 * z + 1);
  path('hills.tif', heightFile(2));
  path(
    'green.tif',
    colorFile((v, level) => [70 + stripes(v, level), 200, 70], {}, 2),
  );
  path(
    'red.tif',
    colorFile((v, level) => [200, 70 + stripes(v, level), 70]),
  );
  path(
    'sky.tif',
    colorFile((v) => [0, 60 + stripes(v, 0), 160], { kind: 'panorama' }),
  );
  const scenes = [
    { name: 'Green', height: { scm: 'hills.tif' }, layers: [{ scm: 'green.tif' }], shading: 'lambert' },
    { name: 'Red', radius: 2e6, layers: [{ scm: 'red.tif' }] },
    { name: 'Sky', layers: [{ scm: 'sky.tif' }] },
  ];
  const steps = [
    { name: 'Orbit', foreground: 'Green', background: 'Sky', lat: 10, lon: 20, altitude: 9e6 },
    { name: '<b>Valley</b>', foreground: 'Green', background: 'Sky', lat: 30, lon: 50, altitude: 9e5, pitch: -55 },
    { name: 'Red orbit', foreground: 'Red', background: 'Sky', lat: 0, lon: 0, altitude: 3e6 },
  ];
  const paths = [{ name: 'Trip', steps: steps.map((step, i) => ({ ...step, time: i })) }];
  return path('world.json', JSON.stringify({ version: 1, detail: 8, scenes, steps, paths }));
}

export const idle = (page) => page.waitForFunction(() => window.scm?.frames > 0 && scm.idle && !scm.controls.flying);

/** The mean colour of a few pixels of the window, by default in its middle. */
export async function colorAt(page, x = page.viewportSize().width / 2, y = page.viewportSize().height / 2) {
  const { channels } = await sharp(
    await page.screenshot({ clip: { x: x - 4, y: y - 4, width: 8, height: 8 } }),
  ).stats();
  return channels.slice(0, 3).map(({ mean }) => mean);
}

/** Returns a function that opens the viewer in a fresh profile. A console error that is not taken out fails the test. */
export function useViewer(backend = backends.at(-1)) {
  let browser;
  beforeAll(async () => {
    browser = await launchChromium(backend);
  });
  afterAll(() => browser?.close());
  return async (url, options = {}, prepare = undefined) => {
    const page = await browser.newPage({ viewport: { width: 480, height: 360 }, ...options });
    const problems = [];
    page.setDefaultTimeout(120_000);
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
    onTestFinished(async () => {
      await page.close();
      expect(problems).toEqual([]);
    });
    await prepare?.(page);
    await page.goto(url);
    return { page, problems, press: (name) => page.getByRole('button', { name, exact: true }).click() };
  };
}

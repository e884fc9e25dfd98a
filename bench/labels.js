// Frame times over a Moon with and without its names, and with a long line, on a descent from orbit to 30 km.
// Usage: npm run build && node bench/labels.js [IAUMOON.csv]. Without a file, it makes up 9,000 craters.
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';

// Node 20 cannot import the tests' TypeScript as it is.
const contents = "export * from './e2e/support/chromium.ts'; export * from './e2e/support/server.ts';";
const outfile = '.cache/bench/support.js';
await build({
  stdin: { contents, resolveDir: '.' },
  bundle: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
  outfile,
});
const { backends, launchChromium, startServer } = await import(`../${outfile}`);

const spread = (i, step) => (i * step) % 1;
const crater = (i) => {
  const lat = (Math.asin(2 * spread(i, 0.7548777) - 1) * 180) / Math.PI;
  return `Crater ${i},${lat},${360 * spread(i, 0.5698403)},${1.2e6 / Math.sqrt(i + 4)},1737400,${i < 1600 ? 'AA' : 'SF'}`;
};
const track = Array.from({ length: 2e5 }, (_, i) => [
  i * 3e-4 - 40 + 0.3 * Math.sin(i / 90),
  -40 + 6 * Math.sin(i / 4e3) + 0.3 * Math.cos(i / 70),
]);
const server = await startServer();
server.files.set(
  '/names.csv',
  process.argv[2] ? readFileSync(process.argv[2]) : Array.from({ length: 9000 }, (_, i) => crater(i)).join('\n'),
);
server.files.set('/track.geojson', JSON.stringify({ type: 'LineString', coordinates: track }));

/** Runs in the page. The scenes take turns at each view, so that other work on the machine slows them alike. */
async function measure() {
  const [radius, frames] = [1737400, 90];
  const rig = createRig({ size: [1280, 720] });
  const { system } = rig;
  const gl = rig.renderer.getContext();
  const info = { pageSize: 126, channels: 1, sampleType: 'uint16', depth: 4 };
  const hills = ({ x, y, z }) => 32768 + 2e4 * Math.sin(60 * x) * Math.sin(60 * y) * Math.sin(60 * z);
  system.setSource(
    'heights',
    paintedSource(info, hills, { has: (index) => scm.pageLevel(index) <= 4, bounds: [0, 1] }),
  );
  const height = { scm: 'heights', normalMin: radius - 9e3, normalMax: radius + 9e3 };
  const cases = { plain: '', names: '/names.csv', '200,000-vertex line': '/track.geojson' };
  await system.load({
    scenes: Object.entries(cases).map(([name, labels]) => ({ name, labels, height, shading: 'lunar' })),
  });
  system.setLight(scm.fromLatLon(0, 20));

  const rows = [];
  for (const name of Object.keys(cases)) {
    const start = performance.now();
    await system.readPlaces(system.findScene(name));
    rows.push({ name, read: performance.now() - start, script: [], whole: [] });
  }
  for (let frame = 0; frame < frames; frame++) {
    const share = frame / (frames - 1);
    const altitude = 4e6 * (3e4 / 4e6) ** share;
    const lon = 20 * share - 31;
    rig.look(
      scm.fromLatLon(-43 - altitude / 3e4 / (1 + altitude / 1e6), lon, radius + altitude),
      scm.fromLatLon(-43, lon, radius),
      altitude / 4,
      1e7,
    );
    for (const row of rows) {
      system.showSteps(new scm.ScmStep({ foreground: row.name, light: system.getLight() }));
      await system.settle(rig.camera.projectionMatrix, rig.camera.matrixWorldInverse);
      gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
      const start = performance.now();
      rig.draw();
      const script = performance.now() - start;
      gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
      // The first frame compiles shaders.
      if (!frame) continue;
      row.script.push(script);
      row.whole.push(performance.now() - start);
    }
  }
  if (rig.errors.length) throw new Error(rig.errors.join('\n'));
  return rows;
}

const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(share * values.length)];
const browser = await launchChromium(backends.at(-1));
const page = await browser.newPage();
await page.goto(`${server.url}/blank.html`);
await page.addScriptTag({ type: 'module', url: '/e2e/support/rig.js' });
const rows = await page.evaluate(measure);
console.log(`${backends.at(-1)}, 1280 x 720`);
console.table(
  rows.map(({ name, read, script, whole }) => ({
    scene: name,
    'reading, ms': Math.round(read),
    'script, median ms': quantile(script, 0.5).toFixed(1),
    'script, 95% ms': quantile(script, 0.95).toFixed(1),
    'frame, median ms': Math.round(quantile(whole, 0.5)),
    'frame / plain': quantile(
      whole.map((time, i) => time / rows[0].whole[i]),
      0.5,
    ).toFixed(2),
  })),
);
await browser.close();
await server.close();

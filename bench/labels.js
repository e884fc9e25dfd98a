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

const FRAMES = 180;
const CASES = { plain: '', names: '/names.csv', '200,000-vertex line': '/track.geojson' };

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

/** Runs in the page. */
async function setUp(cases) {
  const radius = 1737400;
  const rig = createRig({ size: [1280, 720] });
  const { system, camera } = rig;
  const gl = rig.renderer.getContext();
  const info = { pageSize: 126, channels: 1, sampleType: 'uint16', depth: 4 };
  const hills = ({ x, y, z }) => 32768 + 2e4 * Math.sin(60 * x) * Math.sin(60 * y) * Math.sin(60 * z);
  system.setSource(
    'heights',
    paintedSource(info, hills, { has: (index) => scm.pageLevel(index) <= 4, bounds: [0, 1] }),
  );
  const height = { scm: 'heights', normalMin: radius - 9e3, normalMax: radius + 9e3 };
  await system.load({
    scenes: Object.entries(cases).map(([name, labels]) => ({ name, labels, height, shading: 'lunar' })),
  });

  window.read = async (name) => void (await system.readPlaces(system.findScene(name)));
  window.goTo = async (foreground, share) => {
    const altitude = 4e6 * (3e4 / 4e6) ** share;
    const lon = 20 * share - 31;
    const behind = altitude / 3e4 / (1 + altitude / 1e6);
    rig.look(scm.fromLatLon(-43 - behind, lon, radius + altitude), scm.fromLatLon(-43, lon, radius), altitude / 4, 1e7);
    system.showSteps(new scm.ScmStep({ foreground, light: scm.fromLatLon(0, 20) }));
    await system.settle(camera.projectionMatrix, camera.matrixWorldInverse);
    if (rig.errors.length) throw new Error(rig.errors.join('\n'));
  };
  // Everything that a frame does on the main thread, uploads included.
  window.runScript = () => {
    gl.drawElementsInstanced = () => {};
    rig.draw();
    delete gl.drawElementsInstanced;
  };
  window.timeWholeFrame = () => {
    const start = performance.now();
    rig.draw();
    rig.pixel();
    return performance.now() - start;
  };
}

const browser = await launchChromium(backends.at(-1));
const page = await browser.newPage();
await page.goto(`${server.url}/blank.html`);
await page.addScriptTag({ type: 'module', url: '/e2e/support/rig.js' });
await page.evaluate(setUp, CASES);
const devtools = await page.context().newCDPSession(page);
await devtools.send('Performance.enable', { timeDomain: 'threadTicks' });

/** Milliseconds of the main thread's processor time, which other work on the machine changes little. */
async function threadTime(expression) {
  const now = async () =>
    (await devtools.send('Performance.getMetrics')).metrics.find(({ name }) => name === 'ThreadTime').value;
  const start = await now();
  await devtools.send('Runtime.evaluate', { expression, awaitPromise: true });
  return 1000 * ((await now()) - start);
}

const rows = [];
for (const name of Object.keys(CASES))
  rows.push({ name, read: await threadTime(`read('${name}')`), script: [], whole: [] });
// The scenes take turns at each view.
for (let frame = 0; frame <= FRAMES; frame++) {
  for (const { name, script, whole } of rows) {
    await page.evaluate(`goTo('${name}', ${frame / FRAMES})`);
    // The first frame compiles shaders.
    if (!frame) await page.evaluate('timeWholeFrame()');
    else script.push(await threadTime('runScript()'));
    if (frame % 20 === 10) whole.push(await page.evaluate('timeWholeFrame()'));
  }
}

const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(share * values.length)];
const ratios = (row, key) => row[key].map((time, i) => time / rows[0][key][i]);
console.log(`${backends.at(-1)}, 1280 x 720`);
console.table(
  rows.map((row) => ({
    scene: row.name,
    'reading, ms': Math.round(row.read),
    'script, ms': quantile(row.script, 0.5).toFixed(1),
    '95th percentile': quantile(row.script, 0.95).toFixed(1),
    'script / plain': quantile(ratios(row, 'script'), 0.5).toFixed(1),
    'whole frame / plain': quantile(ratios(row, 'whole'), 0.5).toFixed(1),
  })),
);
await browser.close();
await server.close();

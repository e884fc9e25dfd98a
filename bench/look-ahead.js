// The share of frames drawn with any page below its wanted level, with look-ahead and without, at 100 ms a request.
// Frames run at 60 a second on a 1920 x 1080 view. Pages are selected and loaded, but not drawn.
// Usage: npm run build && node bench/look-ahead.js [demo | deep]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { PerspectiveCamera } from 'three';
import { GlobeControls, PathPlayer, pageLevel, ScmSystem } from '../dist/node/index.js';

const LATENCY = 100;

const FRAME = 1000 / 60;

const realClock = () => ({ now: () => performance.now(), sleep, frame: () => sleep(FRAME), until: (work) => work });

/** Goes on by a frame when told to, so that the result does not depend on the machine. */
function steppedClock() {
  let frames = 0;
  let sleepers = [];
  const clock = {
    now: () => frames * FRAME,
    sleep: (time) => new Promise((wake) => sleepers.push({ wake, at: frames + Math.round(time / FRAME) })),
    async frame() {
      await new Promise(setImmediate);
      frames++;
      for (const { wake, at } of sleepers) if (at <= frames) wake();
      sleepers = sleepers.filter(({ at }) => at > frames);
      await new Promise(setImmediate);
    },
    async until(work) {
      while (await Promise.race([work.then(() => false), clock.frame().then(() => true)]));
    },
  };
  return clock;
}

/** A delay that `connections` requests can be in at once. One that is cancelled while it queues costs nothing. */
function createLine(connections, clock) {
  const waiting = [];
  let busy = 0;
  return async (isCancelled) => {
    if (busy === connections) await new Promise((resolve) => waiting.push(resolve));
    else busy++;
    if (!isCancelled()) await clock.sleep(LATENCY);
    if (waiting.length) waiting.shift()();
    else busy--;
  };
}

/** The demo's real files and tour, through a slow proxy, by the real clock. */
async function demoTour(system, line) {
  const view = spawn(process.execPath, ['dist/node/scm-globe.js', 'view', '--no-open', '--port', '0']);
  const origin = `${await once(view.stdout, 'data')}`.trim();
  const proxy = createServer(async (request, response) => {
    await line(() => request.socket.destroyed);
    get(new URL(request.url, origin), { headers: request.headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    ).on('error', () => response.destroy());
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  await system.load(`http://127.0.0.1:${proxy.address().port}/scene.json`);
  return () => {
    proxy.close().closeAllConnections();
    view.kill();
  };
}

/** Blank pages down to 10 m a sample: from orbit to 3 km, and 200 km across country, by a stepped clock. */
async function deepDescent(system, line) {
  const radius = 6371000;
  const source = (channels, sampleType, Samples, metadata) => ({
    open: async () => ({ pageSize: 254, channels, sampleType, depth: 12, metadata }),
    getEntry: (index) => (pageLevel(index) <= 12 ? { status: 'stored', bounds: [0, 0] } : undefined),
    readPage: (_, signal) => line(() => signal.aborted).then(() => new Samples(256 * 256 * channels)),
  });
  system.setSource('height', source(1, 'int16', Int16Array, { kind: 'height', values: [0, 32767], radius }));
  system.setSource('color', source(3, 'uint8', Uint8Array));
  const places = [
    [20, 80, 2 * radius, -90],
    [27, 86, 60e3, -50],
    [27.6, 86.5, 3000, -30],
    [28.5, 88, 5000, -30],
  ];
  const steps = places.map(([lat, lon, altitude, pitch]) => ({
    foreground: 'Deep',
    lat,
    lon,
    altitude,
    pitch,
    heading: 40,
    speed: 0.4,
  }));
  await system.load({
    scenes: [{ name: 'Deep', height: { scm: 'height' }, layers: [{ scm: 'color' }] }],
    paths: [{ steps }],
  });
  return () => {};
}

async function fly(setUp, connections, lookAhead) {
  const clock = setUp === demoTour ? realClock() : steppedClock();
  const system = new ScmSystem({ width: 1920, height: 1080, now: clock.now });
  const close = await setUp(system, createLine(connections, clock));
  const camera = new PerspectiveCamera(45, 16 / 9);
  const controls = new GlobeControls(system, camera, undefined, { now: clock.now });
  const player = Object.assign(new PathPlayer(controls, system.getPath(0).steps), { lookAhead });
  await clock.until(player.ready);
  player.seek(0);
  controls.update();
  await clock.until(system.settle(camera.projectionMatrix, camera.matrixWorldInverse));

  const counts = { frames: 0, coarse: 0 };
  for (player.play(); player.playing; counts.frames++) {
    controls.update();
    system.renderSphere(camera.projectionMatrix, camera.matrixWorldInverse);
    const { pages, count } = system.engine.drawn;
    if (pages.slice(0, count).some(({ state }) => state !== 'resident')) counts.coarse++;
    system.updateCache();
    await clock.frame();
  }
  const { requested } = system.stats;
  system.dispose();
  close();
  return { share: counts.coarse / counts.frames, frames: counts.frames, requested };
}

const rows = [];
for (const setUp of [demoTour, deepDescent].filter(({ name }) => name.includes(process.argv[2] ?? ''))) {
  // A browser has 6 connections to an HTTP/1.1 host. Over HTTP/2 only the engine's own limit counts.
  for (const connections of [6, Infinity]) {
    const [without, ahead] = await Promise.all([false, true].map((on) => fly(setUp, connections, on)));
    const percent = ({ share, frames }) => `${(100 * share).toFixed(1)}% of ${frames}`;
    rows.push({
      flight: setUp.name,
      connections,
      without: percent(without),
      with: percent(ahead),
      ratio: (ahead.share / without.share).toFixed(2),
      'pages a second': Math.round((60 * without.requested) / without.frames),
      'requests, ratio': (ahead.requested / without.requested).toFixed(2),
    });
  }
}
console.table(rows);

// Importing and seeking in paths of growing length. Each figure is the median of five runs, by the clock.
// Usage: npm run build && node bench/long-paths.js
import { PerspectiveCamera } from 'three';
import { GlobeControls, PathPlayer, readPath, ScmSystem, writePath } from '../dist/node/index.js';

const SEEKS = 2000;

async function median(work) {
  const times = [];
  for (let run = 0; run < 5; run++) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b)[2];
}

const system = new ScmSystem();
await system.load({ scenes: [{ name: 'Earth', radius: 6371000 }] });
const controls = new GlobeControls(system, new PerspectiveCamera());
const rows = [];
for (const count of [1e3, 1e4, 1e5]) {
  // Nine columns at full precision, as the recorder writes them.
  const lineOf = (t) => [
    7e6 * Math.sin(t),
    1e5 * Math.sin(9 * t),
    7e6 * Math.cos(t),
    ...[1, 2, 3, 4, 5, 6].map((k) => 80 * Math.sin(k * t)),
  ];
  const mov = Buffer.from(Array.from({ length: count }, (_, i) => `${lineOf(i / 1e4).join(' ')}\n`).join(''));
  const path = await readPath(system, mov);
  const json = Buffer.from(writePath(path));
  const player = new PathPlayer(controls, path.steps);
  await player.ready;

  // The least that any reader must do.
  const floor = await median(() => mov.toString().split(/\s/).map(Number));
  const imported = await median(() => system.importQueue(mov));
  const seeking = await median(() => {
    for (let i = 0; i < SEEKS; i++) player.seek(((i * 0.6180339887) % 1) * player.duration);
  });
  rows.push({
    steps: count,
    'MOV, ms': Math.round(imported),
    'MOV / bare split': (imported / floor).toFixed(1),
    'JSON, ms': Math.round(await median(() => readPath(system, json))),
    'new player, ms': Math.round(await median(() => new PathPlayer(controls, path.steps).ready)),
    'seek, µs': Math.round((1000 * seeking) / SEEKS),
  });
}
console.table(rows);
system.dispose();

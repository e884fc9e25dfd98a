// The builder's speed and memory, against gdalwarp doing as much resampling, pyramid and deflate work.
//   node bench/build.js [speed] [scale] [patch]
// Needs a built dist/, GDAL and GNU time. "scale" needs 10 GB in the temporary folder.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROUNDS = Number(process.env.ROUNDS ?? 3);
const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'scm-bench-'));
const output = join(folder, 'out.tif');
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

function measure(program, args) {
  const report = join(folder, 'time');
  rmSync(output, { force: true });
  // An earlier run's unwritten pages must not be charged to this one.
  execFileSync('sync');
  execFileSync('time', ['-o', report, '-f', '%e %U %S %M', program, ...args], { stdio: 'inherit' });
  const [seconds, user, system, kibibytes] = readFileSync(report, 'utf8').split(' ').map(Number);
  return { seconds, cpuSeconds: user + system, peakMB: kibibytes * 0.001024, outputMB: statSync(output).size / 1e6 };
}

function enlarge(name, width, height, flags = '') {
  const path = join(folder, name);
  const words = `-q -r cubic -outsize ${width} ${height} ${flags}`.trim().split(' ');
  execFileSync('gdal_translate', [...words, inProject('demo/earth-height.tif'), path]);
  return path;
}

const ours = (source, flags) => () =>
  measure(process.execPath, [
    inProject('dist/node/scm-globe.js'),
    'build',
    source,
    '-o',
    output,
    ...`-q --kind height --jobs 2 ${flags}`.trim().split(' '),
  ]);

const PEER =
  '-q -multi -wo NUM_THREADS=2 -r bilinear -ts 14078 7039 -of COG -co COMPRESS=DEFLATE -co PREDICTOR=2 ' +
  '-co NUM_THREADS=2 -co BLOCKSIZE=256 -co OVERVIEW_RESAMPLING=AVERAGE';

/** Takes turns, so that a busy spell hits every entrant, and reports medians. */
function compare(entrants) {
  const rounds = Array.from({ length: ROUNDS }, () => Object.values(entrants).map((run) => run()));
  const median = (i, key) => rounds.map((round) => round[i][key]).sort((a, b) => a - b)[ROUNDS >> 1];
  const rows = Object.keys(entrants).map((name, i) => [
    name,
    Object.fromEntries(Object.keys(rounds[0][i]).map((key) => [key, Number(median(i, key).toFixed(2))])),
  ]);
  console.table(Object.fromEntries(rows));
  if (rows.length < 2) return;
  const ratio = (key) => (median(0, key) / median(1, key)).toFixed(2);
  console.log(`${rows[0][0]} over ${rows[1][0]}: ${ratio('seconds')} in time, ${ratio('cpuSeconds')} in CPU time\n`);
}

let standard;
function standardSource() {
  standard ??= enlarge('standard.tif', 16256, 8128);
  return standard;
}

const BENCHMARKS = {
  speed: () =>
    compare({
      'scm-globe': ours(standardSource(), '--page-size 254 --depth 4'),
      gdalwarp: () => measure('gdalwarp', [...PEER.split(' '), standardSource(), output]),
    }),
  // Ten times the pixels in and out. The page size makes up what whole levels cannot.
  scale: () =>
    compare({
      'ten times the pixels': ours(enlarge('large.tif', 51406, 25703), '--page-size 402 --depth 5'),
      '16256 x 8128': ours(standardSource(), '--page-size 254 --depth 4'),
    }),
  patch() {
    const place = '-srcwin 1000 700 60 60 -ot Float32 -a_srs EPSG:32645 -a_ullr 492000 3096000 493000 3095000';
    compare({ '1 km at 1 m': ours(enlarge('patch.tif', 1000, 1000, place), '') });
  },
};

console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.version}, median of ${ROUNDS}`);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS)) BENCHMARKS[name]();

import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, onTestFinished } from 'vitest';
import { SAMPLE_TYPES } from '../packages/cube/index.ts';
import { OutputFile } from '../packages/format/output-file.node.ts';
import { placeInBounds } from '../packages/raster/geo/pixel-mapping.ts';
import { placementTags, valueTags } from './export/geotiff-tags.ts';
import { TILE_SIZE, writeTiledTiff } from './export/tiled-tiff.ts';
import { storedPages, withScmFile } from './files/scm-file.ts';

export const hasProgram = (name) => !spawnSync(name, ['--version']).error;
export const hasGdal = hasProgram('gdalwarp');
export const gdal = (program, ...args) =>
  execFileSync(program, args.flat().map(String), { encoding: 'utf8', stdio: 'pipe', maxBuffer: 1 << 28 });

/** A folder that goes when the test file ends. The result gives paths in it, and writes `content` if there is any. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'scm-globe-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (name = '', content = undefined) => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

export const commandPath = (name) => createRequire(import.meta.url).resolve(`#dist/node/${name}.js`);

export const run = (name, args, options = {}) =>
  spawnSync(process.execPath, [commandPath(name), ...args.map(String)], { encoding: 'utf8', ...options });

const RADIANS = Math.PI / 180;

/** The unit vector of a place, worked out apart from the code under test. */
export const directionOf = (lat, lon) => [
  Math.sin(lon * RADIANS) * Math.cos(lat * RADIANS),
  Math.sin(lat * RADIANS),
  Math.cos(lon * RADIANS) * Math.cos(lat * RADIANS),
];

/** A geographic GeoTIFF of `valueAt(lat, lon)`, in which undefined is no data. */
export async function writeMap(path, options, valueAt) {
  const { width, height, bounds = [-180, -90, 180, 90], sampleType = 'float32', radius = 1737400, noData } = options;
  const { channels = 1, units, scale = 1, offset = 0 } = options;
  const { transform } = placeInBounds(bounds, width, height);
  const tags = [
    ...placementTags(transform, { radius }),
    ...valueTags(Array(channels).fill({ scale, offset }), units, noData),
  ];
  const file = new OutputFile(path, path);
  await writeTiledTiff(file, { width, height, channels, sampleType, rgb: channels === 3, tags }, async (left, top) => {
    const samples = new SAMPLE_TYPES[sampleType].array(TILE_SIZE ** 2 * channels);
    for (let y = 0; y < Math.min(TILE_SIZE, height - top); y++) {
      for (let x = 0; x < Math.min(TILE_SIZE, width - left); x++) {
        const value = valueAt(
          transform[3] + transform[5] * (top + y + 0.5),
          transform[0] + transform[1] * (left + x + 0.5),
        );
        const values = value === undefined ? Array(channels).fill(noData ?? Number.NaN) : [value].flat();
        samples.set(sampleType === 'float32' ? values : values.map(Math.round), (y * TILE_SIZE + x) * channels);
      }
    }
    return samples;
  });
  file.close();
  return path;
}

/** Every stored page of a file, by index. */
export const readPages = (path) =>
  withScmFile(path, async (file) => {
    const pages = new Map();
    for (const index of (await storedPages(file)).keys()) pages.set(index, await file.reader.readPage(index));
    return pages;
  });

/** Runs scmtiff with the words of `flags` and then `paths`, and returns what it prints. */
export function scmtiff(flags, ...paths) {
  const { status, stdout, stderr } = run('scmtiff', [...flags.split(' ').filter(Boolean), ...paths]);
  if (status !== 0) throw new Error(stderr);
  return stdout;
}

/** Serves on loopback until the test ends, and returns the address. */
export async function serve(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

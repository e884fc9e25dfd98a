// JPEG against WebP for streamed colour: bytes at equal error, and Chromium's time to decode a page.
//   node bench/build-codecs.js
// Needs a built dist/, and Chromium on PATH or in SCM_CHROMIUM.
import { execSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright';
import { build, sample } from 'scm-globe/tools';

const folder = mkdtempSync(join(tmpdir(), 'scm-bench-'));
const file = join(folder, 'out.tif');
const executablePath = process.env.SCM_CHROMIUM ?? execSync('command -v chromium', { encoding: 'utf8' }).trim();
const browser = await chromium.launch({ executablePath });
const tab = await browser.newPage();
// An even spiral over the sphere.
const places = Array.from({ length: 40000 }, (_, i) => [
  (Math.asin((i + 0.5) / 20000 - 1) * 180) / Math.PI,
  (i * 137.50776) % 360,
]);

/** Each page of a lossy file is one picture, right after its directory. */
function picturesOf(bytes) {
  const long = (at) => Number(bytes.readBigUInt64LE(at));
  const pictures = [];
  for (let at = long(24 + 20 * long(16)); at; at = long(at + 8 + 20 * long(at))) {
    const fields = new Map(
      Array.from({ length: long(at) }, (_, i) => [bytes.readUInt16LE(at + 8 + 20 * i), long(at + 20 + 20 * i)]),
    );
    pictures.push(bytes.toString('base64', fields.get(273), fields.get(273) + fields.get(279)));
  }
  return pictures;
}

async function decodeMilliseconds(pictures) {
  const blobs = pictures.map((text) => new Blob([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))]));
  const context = new OffscreenCanvas(256, 256).getContext('2d', { willReadFrequently: true });
  let best = Infinity;
  for (let round = 0; round < 3; round++) {
    const start = performance.now();
    for (const blob of blobs) {
      context.drawImage(await createImageBitmap(blob), 0, 0);
      context.getImageData(0, 0, 256, 256);
    }
    best = Math.min(best, (performance.now() - start) / blobs.length);
  }
  return best;
}

try {
  for (const name of ['earth-color.jpg', 'moon-color.jpg', 'sky.png']) {
    const source = fileURLToPath(new URL(`../demo/${name}`, import.meta.url));
    await build(source, file, { compress: 'deflate' });
    const exact = (await sample(file, places)).flat();
    const run = async (compress, quality) => {
      const { bytes, pages } = await build(source, file, { compress, quality });
      const squares = (await sample(file, places)).flat().reduce((sum, value, i) => sum + (value - exact[i]) ** 2, 0);
      const decodeMs = await tab.evaluate(decodeMilliseconds, picturesOf(readFileSync(file)));
      const figures = {
        kBPerPage: bytes / pages / 1000,
        psnr: 10 * Math.log10((255 ** 2 * exact.length) / squares),
        decodeMs,
      };
      return {
        compress,
        quality,
        ...Object.fromEntries(Object.entries(figures).map(([key, value]) => [key, Number(value.toFixed(2))])),
      };
    };
    console.log(name);
    console.table([
      await run('webp', 90),
      await run('jpeg', 80),
      await run('jpeg', 85),
      await run('jpeg', 90),
      await run('jpeg', 94),
    ]);
  }
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}

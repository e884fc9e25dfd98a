import { Zip, ZipPassThrough } from 'fflate';

/** What a plain ZIP file can hold, with room for its directory. */
const [MOST_FILES, MOST_BYTES] = [65535, 2 ** 32 - 2 ** 24];

export async function zipFrames(frames: AsyncIterable<Blob>): Promise<Blob> {
  // Blobs, which the browser may keep on disk.
  const parts: Blob[] = [];
  const zip = new Zip((_, bytes) => parts.push(new Blob([bytes])));
  let [count, size] = [0, 0];
  for await (const png of frames) {
    size += png.size;
    if (count === MOST_FILES || size > MOST_BYTES) {
      throw new RangeError('These frames do not fit in a ZIP file. Export the path, and use "scm-globe render".');
    }
    const file = new ZipPassThrough(`frame-${`${count++}`.padStart(6, '0')}.png`);
    zip.add(file);
    file.push(new Uint8Array(await png.arrayBuffer()), true);
  }
  zip.end();
  return new Blob(parts, { type: 'application/zip' });
}

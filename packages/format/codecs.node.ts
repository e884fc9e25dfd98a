import { inflateSync } from 'node:zlib';
import type { Codecs } from './codecs.ts';

export const nodeCodecs: Codecs = {
  inflate(stream, target) {
    const bytes = inflateSync(stream, { maxOutputLength: target.length, chunkSize: Math.max(64, target.length + 1) });
    if (bytes.length !== target.length) throw new Error(`expected ${target.length} bytes, found ${bytes.length}`);
    target.set(bytes);
  },

  async decodePicture(bytes) {
    const { default: sharp } = await import('sharp');
    const { data, info } = await sharp(bytes, { ignoreIcc: true })
      .toColourspace('srgb')
      .ensureAlpha()
      .raw()
      .toBuffer({ resolveWithObject: true });
    return { width: info.width, height: info.height, rgba: data };
  },
};

import { unzlibSync } from 'fflate';
import type { Codecs } from './codecs.ts';
import { viewOf } from './tiff-directory.ts';

function adler32(bytes: Uint8Array): number {
  let a = 1;
  let b = 0;
  for (let i = 0; i < bytes.length; ) {
    // Few enough bytes that the sums stay small integers.
    for (const end = Math.min(bytes.length, i + 2048); i < end; i++) {
      a += bytes[i];
      b += a;
    }
    a %= 65521;
    b %= 65521;
  }
  return b * 65536 + a;
}

let context: OffscreenCanvasRenderingContext2D | undefined;

export const browserCodecs: Codecs = {
  inflate(stream, target) {
    // fflate checks neither the length nor the checksum, and damage would show as false terrain.
    const { length } = unzlibSync(stream, { out: target });
    if (length !== target.length || adler32(target) !== viewOf(stream).getUint32(stream.length - 4)) {
      throw new Error('wrong checksum');
    }
  },

  async decodePicture(bytes) {
    const bitmap = await createImageBitmap(new Blob([bytes as Uint8Array<ArrayBuffer>]), {
      colorSpaceConversion: 'none',
    });
    const { width, height } = bitmap;
    context ??= new OffscreenCanvas(1, 1).getContext('2d', { willReadFrequently: true }) as NonNullable<typeof context>;
    if (context.canvas.width < width || context.canvas.height < height)
      Object.assign(context.canvas, { width, height });
    context.globalCompositeOperation = 'copy';
    context.drawImage(bitmap, 0, 0);
    bitmap.close();
    return { width, height, rgba: context.getImageData(0, 0, width, height).data };
  },
};

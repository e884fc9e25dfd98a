import {
  BufferTarget,
  CanvasSource,
  getFirstEncodableVideoCodec,
  Mp4OutputFormat,
  Output,
  Quality,
  StreamTarget,
  type VideoCodec,
  WebMOutputFormat,
} from 'mediabunny';
import { ScmError } from '../../cube/index.ts';
import type { FilmOptions } from './film.ts';
import { checkPicture } from './film-options.ts';

/** The most widely played first. */
const CODECS: Record<string, VideoCodec[]> = { mp4: ['avc', 'hevc', 'av1', 'vp9'], webm: ['vp9', 'av1', 'vp8'] };
/** Terrain is fine detail all over, and needs more than footage does. */
const BITS_PER_PIXEL = 0.3;
const LEAST_BITRATE = 1e6;
const CHUNK_BYTES = 1 << 20;

/** Encodes frames through WebCodecs, each at its exact time. */
export async function encodeVideo(frames: AsyncGenerator<OffscreenCanvas>, options: FilmOptions): Promise<Blob> {
  const { format = 'mp4', stream } = options;
  const { width, height, fps } = checkPicture({ ...options, format });
  const { bitrate = Math.max(LEAST_BITRATE, BITS_PER_PIXEL * width * height * fps) } = options;
  const quality = new Quality({ bitrate: Math.round(bitrate) });
  const codec = await getFirstEncodableVideoCodec(CODECS[format], { width, height, quality, frameRate: fps });
  if (!codec) {
    const remedy = globalThis.isSecureContext
      ? 'Try another format or a smaller size, or'
      : 'Open the page over HTTPS or on localhost, or';
    const reason = `this browser cannot encode ${width}x${height} at ${fps} frames a second. ${remedy} write PNG frames.`;
    throw new ScmError('unsupported', `${format.toUpperCase()} film`, reason);
  }

  const target = stream ? new StreamTarget(stream, { chunked: true, chunkSize: CHUNK_BYTES }) : new BufferTarget();
  const output = new Output({ format: format === 'mp4' ? new Mp4OutputFormat() : new WebMOutputFormat(), target });
  try {
    let source: CanvasSource | undefined;
    let count = 0;
    for await (const canvas of frames) {
      if (!source) {
        source = new CanvasSource(canvas, { codec, quality });
        output.addVideoTrack(source, { frameRate: fps });
        await output.start();
      }
      await source.add(count++ / fps, 1 / fps);
    }
    await output.finalize();
  } catch (error) {
    await output.cancel().catch(() => {});
    throw error;
  }
  return new Blob(target instanceof BufferTarget && target.buffer ? [target.buffer] : [], { type: `video/${format}` });
}

// The public face of stills and films. The work is in modules that load on first use.
import type { ScmStep } from '../../core/steps/step.ts';
import type { System } from '../../core/system.ts';

export interface StillOptions {
  width: number;
  height: number;
  /** `fisheye` is a dome master: equidistant, in a circle that touches the nearer edges. */
  projection?: 'perspective' | 'equirectangular' | 'fisheye';
  /** In degrees: 45 from top to bottom in perspective, and 180 across a fisheye's circle. */
  fov?: number;
  /** Fisheye only: how many degrees below the dome's zenith the camera's line of sight appears. */
  tilt?: number;
  channel?: number;
  signal?: AbortSignal;
  /** Called with the share of the work that is done, from 0 to 1. */
  onProgress?(fraction: number): void;
}

export interface FramesOptions extends StillOptions {
  /** 30 by default. */
  fps?: number;
}

export interface FilmOptions extends FramesOptions {
  format?: 'mp4' | 'webm';
  /** In bits a second. By default it follows from the size. */
  bitrate?: number;
  /** Takes the file piece by piece instead of keeping it in memory. A `FileSystemWritableFileStream` fits. */
  stream?: WritableStream<{ type: 'write'; data: Uint8Array<ArrayBuffer>; position: number }>;
}

const toPng = (canvas: OffscreenCanvas) => canvas.convertToBlob({ type: 'image/png' });

/** A PNG of one step, at any size, with every page loaded. */
export async function renderStill(system: System, step: ScmStep, options: StillOptions): Promise<Blob> {
  const { Shoot } = await import('./shoot.ts');
  const shoot = new Shoot(system, options);
  try {
    return await toPng(await shoot.take(step, options.onProgress));
  } finally {
    shoot.dispose();
  }
}

/** A PNG for each frame of a path, from its first step to its last. */
export async function* renderFrames(
  system: System,
  steps: readonly ScmStep[],
  options: FramesOptions,
): AsyncGenerator<Blob> {
  const { shootPath } = await import('./shoot.ts');
  for await (const canvas of shootPath(system, steps, options)) yield toPng(canvas);
}

/** The same frames as a video. With `stream`, the blob is empty. */
export async function renderFilm(system: System, steps: readonly ScmStep[], options: FilmOptions): Promise<Blob> {
  const [{ shootPath }, { encodeVideo }] = await Promise.all([import('./shoot.ts'), import('./video.ts')]);
  return encodeVideo(shootPath(system, steps, options), options);
}

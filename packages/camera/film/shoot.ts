import { PerspectiveCamera, type WebGLRenderer, WebGLRenderTarget } from 'three';
import { ScmStep } from '../../core/steps/step.ts';
import type { System } from '../../core/system.ts';
import { GlobeControls } from '../controls/globe-controls.ts';
import { Bodies } from '../paths/bodies.ts';
import { Timeline } from '../paths/timeline.ts';
import type { FramesOptions } from './film.ts';
import { checkPicture, type Picture } from './film-options.ts';
import { WideLens } from './wide-lens.ts';

const MOST_TILE_SIDE = 4096;
const MOST_FACE_SIDE = 8192;
const SAMPLES = 4;

/** Ends a wait at once, even on a network that has stalled. */
function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', abort));
  });
}

/** Has the system to itself for a while, draws finished pictures off screen, and then puts everything back. */
export class Shoot {
  private readonly picture: Picture;
  private readonly renderer: WebGLRenderer;
  private readonly controls: GlobeControls;
  private readonly context: OffscreenCanvasRenderingContext2D;
  private readonly tile: WebGLRenderTarget;
  private readonly pixels: ImageData;
  private readonly lens?: WideLens;
  private readonly restore: () => void;
  /** Motion blur compares with the last frame drawn, which before the first is someone else's. */
  private needsRunUp: boolean;

  constructor(
    private readonly system: System,
    private readonly options: FramesOptions,
  ) {
    this.picture = checkPicture(options);
    const { width, height, projection, fov } = this.picture;
    const { renderer } = (system.engine.drawer ?? {}) as { renderer?: WebGLRenderer };
    if (!renderer) throw new TypeError('Pictures need an ScmSystem with a renderer. In Node, use "scm-globe render".');
    this.renderer = renderer;
    const context = new OffscreenCanvas(width, height).getContext('2d', { alpha: false, willReadFrequently: true });
    if (!context)
      throw new RangeError(`This browser cannot hold a picture of ${width}x${height}. Ask for a smaller one.`);
    this.context = context;

    const { maxTextureSize } = renderer.capabilities;
    const evenShare = (pixels: number) =>
      Math.ceil(pixels / Math.ceil(pixels / Math.min(MOST_TILE_SIDE, maxTextureSize)));
    if (projection !== 'perspective')
      this.lens = new WideLens(this.picture, Math.min(MOST_FACE_SIDE, maxTextureSize), SAMPLES);
    this.tile = new WebGLRenderTarget(evenShare(width), evenShare(height), { samples: this.lens ? 0 : SAMPLES });
    this.pixels = new ImageData(this.tile.width, this.tile.height);
    this.controls = new GlobeControls(system, new PerspectiveCamera(this.lens?.fov ?? fov));

    this.restore = this.remember();
    const render = system.getRender();
    const view = this.lens?.target ?? this.tile;
    render.setSize(view.width, view.height);
    // Between tiles or faces, it would take the change of view for motion.
    if (this.lens || view.width < width || view.height < height) render.blur = 0;
    this.needsRunUp = render.blur > 1;
    system.setSynchronous(true);
  }

  /** The canvas is the same each time. */
  async take(step: ScmStep, onProgress?: (fraction: number) => void): Promise<OffscreenCanvas> {
    const { system, controls, tile, lens } = this;
    const { width, height } = this.picture;
    await this.wait(system.ready());
    await this.wait(new Bodies(system).groundUnder(step));
    controls.setStep(step);
    system.getSphere().setZoom(...controls.rig.getAxis(0, 0, -1).toArray(), step.zoom);
    const columns = Math.ceil(width / tile.width);
    const count = columns * Math.ceil(height / tile.height);
    for (let i = 0; i < count; i++) {
      const [left, top] = [(i % columns) * tile.width, Math.floor(i / columns) * tile.height];
      if (!lens) controls.camera.setViewOffset(width, height, left, top, tile.width, tile.height);
      for (const turn of lens?.turns ?? [undefined]) {
        controls.camera.quaternion.copy(step.orientation);
        if (turn) controls.camera.quaternion.multiply(turn);
        await this.drawView(lens?.target ?? tile);
        if (turn) this.into(tile, () => lens?.paint(this.renderer, turn, left, height - top - tile.height));
      }
      this.copyTile(left, top);
      onProgress?.((i + 1) / count);
    }
    return this.context.canvas;
  }

  dispose(): void {
    this.restore();
    this.tile.dispose();
    this.lens?.dispose();
  }

  private remember(): () => void {
    const { system } = this;
    const { stage, sphere, render, synchronous } = system.engine;
    const [fore, back, light, axis] = [[...stage.fore], [...stage.back], stage.light.clone(), sphere.zoom.axis.clone()];
    const [{ fade }, { factor }, { width, height, blur }] = [stage, sphere.zoom, render];
    return () => {
      Object.assign(stage.fore, fore);
      Object.assign(stage.back, back);
      Object.assign(render, { width, height, blur });
      stage.fade = fade;
      stage.light.copy(light);
      sphere.setZoom(axis.x, axis.y, axis.z, factor);
      system.setSynchronous(synchronous);
      system.engine.events.changed();
    };
  }

  private wait<T>(work: Promise<T>): Promise<T> {
    return unlessAborted(work, this.options.signal);
  }

  private async drawView(target: WebGLRenderTarget): Promise<void> {
    const { system, controls } = this;
    const { projectionMatrix, matrixWorldInverse } = controls.camera;
    const { channel } = this.picture;
    // The first round's pages tell the near and far planes what they need to know.
    for (let round = 0; round < 2; round++) {
      controls.update();
      await this.wait(system.settle(projectionMatrix, matrixWorldInverse, channel));
    }
    const draw = () => this.into(target, () => system.renderSphere(projectionMatrix, matrixWorldInverse, channel));
    if (this.needsRunUp) draw();
    this.needsRunUp = false;
    draw();
    await this.wait(system.updateCache());
  }

  private into(target: WebGLRenderTarget, draw: () => void): void {
    const { renderer } = this;
    const previous = renderer.getRenderTarget();
    renderer.setRenderTarget(target);
    try {
      draw();
    } finally {
      renderer.setRenderTarget(previous);
    }
  }

  private copyTile(left: number, top: number): void {
    const { renderer, tile, pixels } = this;
    const { data, width, height } = pixels;
    renderer.readRenderTargetPixels(tile, 0, 0, width, height, new Uint8Array(data.buffer));
    if (renderer.getContext().isContextLost()) {
      throw new Error('The graphics card gave up in the middle of a picture. Try again, with a smaller size.');
    }
    // WebGL's rows run upwards.
    const rowOf = (y: number) => data.subarray(4 * width * y, 4 * width * (y + 1));
    for (let y = 0; y < height >> 1; y++) {
      const upper = rowOf(y).slice();
      rowOf(y).set(rowOf(height - 1 - y));
      rowOf(height - 1 - y).set(upper);
    }
    for (let at = 3; at < data.length; at += 4) data[at] = 255;
    this.context.putImageData(pixels, left, top);
  }
}

/** Frame n shows the path at n / fps seconds. */
export async function* shootPath(
  system: System,
  steps: readonly ScmStep[],
  options: FramesOptions,
): AsyncGenerator<OffscreenCanvas> {
  if (!steps.length) throw new RangeError('A film needs a path with at least one step.');
  const { fps } = checkPicture(options);
  const timeline = new Timeline(
    system,
    steps.map((step) => new ScmStep(step)),
  );
  await unlessAborted(timeline.survey(), options.signal);
  // The last frame is the last step, even where the path ends between two frames.
  const count = Math.ceil(timeline.duration * fps - 1e-6) + 1;
  const shoot = new Shoot(system, options);
  try {
    for (let frame = 0; frame < count; frame++) {
      yield await shoot.take(timeline.stepAt(frame / fps), (part) => options.onProgress?.((frame + part) / count));
      // Frames whose pages are all there would otherwise never let a click on "Cancel" through.
      await new Promise((resolve) => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = () => resolve(port1.close());
        port2.postMessage(0);
      });
    }
  } finally {
    shoot.dispose();
  }
}

import { Matrix4, type PerspectiveCamera, Vector3, Vector4, type WebGLRenderer } from 'three';
import type { System } from '../core/system.ts';
import type { ThreeDrawer } from './three-drawer.ts';

export interface StereoOptions {
  /** `side-by-side` gives each eye half the width, at the camera's vertical field of view. `anaglyph` is red and cyan. */
  mode: 'side-by-side' | 'anaglyph';
  /** The distance that appears at the screen. By default, that of the ground straight ahead or below. */
  focus?: number;
  /** Between the eyes. By default, a thirtieth of the focus. */
  separation?: number;
}

const projection = new Matrix4();
const modelView = new Matrix4();
const eye = new Vector3();
const forward = new Vector3();
const whole = new Vector4();
const half = new Vector4();

function groundDistance(system: System, camera: PerspectiveCamera): number {
  eye.setFromMatrixPosition(camera.matrixWorld);
  const below = eye.length() - system.engine.ground.radiusAt(eye, false);
  // Towards the horizon, ground far nearer than the middle of the view fills the bottom of it.
  const ahead = system.pick(eye, camera.getWorldDirection(forward))?.distanceTo(eye) ?? Infinity;
  return Math.max(camera.near, Math.min(ahead, 4 * below));
}

/** Runs `draw` with the renderer confined to one half of its viewport. */
function onHalf(renderer: WebGLRenderer, side: number, draw: () => void): void {
  const target = renderer.getRenderTarget();
  const setBox = (viewport: Vector4, scissor: Vector4, scissorTest: boolean) => {
    if (target) {
      target.viewport.copy(viewport);
      target.scissor.copy(scissor);
      target.scissorTest = scissorTest;
      renderer.setRenderTarget(target);
    } else {
      renderer.setViewport(viewport);
      renderer.setScissor(scissor);
      renderer.setScissorTest(scissorTest);
    }
  };
  const scissor = target?.scissor.clone() ?? renderer.getScissor(new Vector4());
  const scissorTest = target?.scissorTest ?? renderer.getScissorTest();
  if (target) whole.copy(target.viewport);
  else renderer.getViewport(whole);
  half.set(whole.x + (side * whole.z) / 2, whole.y, whole.z / 2, whole.w);
  setBox(half, half, true);
  try {
    draw();
  } finally {
    setBox(whole, scissor, scissorTest);
  }
}

function inColor(renderer: WebGLRenderer, side: number, draw: () => void): void {
  const gl = renderer.getContext();
  const { color } = renderer.state.buffers;
  color.setMask(true);
  color.setLocked(true);
  gl.colorMask(!side, !!side, !!side, true);
  try {
    draw();
  } finally {
    gl.colorMask(true, true, true, true);
    color.setLocked(false);
  }
}

/** Like `renderSphere`, for two eyes: the left on channel 0 and the right on channel 1. The camera is in the planet's frame. */
export function renderStereo(system: System, camera: PerspectiveCamera, options: StereoOptions): void {
  const renderer = (system.engine.drawer as ThreeDrawer | undefined)?.renderer;
  if (!renderer) throw new TypeError('renderStereo needs a system that can draw: new ScmSystem({ renderer }).');
  const isSplit = options.mode === 'side-by-side';
  const focus = options.focus ?? groundDistance(system, camera);
  // A stereo panorama has its parallax in its pictures.
  const separation = options.separation ?? (system.getFore() ? focus / 30 : 0);
  for (const side of [0, 1]) {
    const shift = (side - 0.5) * separation;
    const p = projection.copy(camera.projectionMatrix).elements;
    if (isSplit) for (let at = 0; at < 16; at += 4) p[at] *= 2;
    // The eyes stay parallel, and their frustums lean together.
    p[8] -= (p[0] * shift) / focus;
    modelView.makeTranslation(-shift, 0, 0).multiply(camera.matrixWorldInverse);
    (isSplit ? onHalf : inColor)(renderer, side, () => system.renderSphere(projection, modelView, side));
  }
}

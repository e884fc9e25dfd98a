import { WebGLRenderer } from 'three';

export function createRenderer(canvas: HTMLCanvasElement): WebGLRenderer {
  const context = canvas.getContext('webgl2', { antialias: true, alpha: false, powerPreference: 'high-performance' });
  if (context) return new WebGLRenderer({ canvas, context });
  throw new Error('This browser has no WebGL 2. Turn on hardware acceleration in its settings, or try another.');
}

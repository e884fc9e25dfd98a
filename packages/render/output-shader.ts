// GLSL for everything that is drawn with the sphere: depth as the renderer keeps it, and colour as the target wants it.
import type { Matrix4, WebGLRenderer } from 'three';
import type { View } from '../core/selection/view.ts';
import type { Output } from './features/feature.ts';

/** Declares `clipFromEye`, and `project(point)`, which sets `gl_Position` for a point relative to the eye. */
export const PROJECT_GLSL = /* glsl */ `
uniform mat4 clipFromEye;
#include <logdepthbuf_pars_vertex>
void project(vec3 point) {
  gl_Position = clipFromEye * vec4(point, 1.0);
#ifdef USE_LOGARITHMIC_DEPTH_BUFFER
  vFragDepth = 1.0 + gl_Position.w;
  vIsPerspective = float(vec3(clipFromEye[0].w, clipFromEye[1].w, clipFromEye[2].w) != vec3(0.0));
#endif
}`;

/** `encodingGlsl`, and `writeDepth()` for a fragment whose vertices went through `project`. */
export const outputGlsl = (output: Output): string => /* glsl */ `
#include <logdepthbuf_pars_fragment>
void writeDepth() {
#include <logdepthbuf_fragment>
}${encodingGlsl(output)}`;

/** Declares `toLinear`, `toStored`, and `encode`, which takes linear light to the output. */
export const encodingGlsl = (output: Output): string => /* glsl */ `
vec3 toLinear(vec3 stored) { return sRGBTransferEOTF(vec4(max(stored, 0.0), 1.0)).rgb; }
vec3 toStored(vec3 linear) { return sRGBTransferOETF(vec4(max(linear, 0.0), 1.0)).rgb; }
vec3 encode(vec3 linear) {${
  output === 'host'
    ? /* glsl */ `
#ifdef TONE_MAPPING
  linear = toneMapping(linear);
#endif
  return linearToOutputTexel(vec4(linear, 1.0)).rgb;`
    : `return ${output === 'display' ? 'toStored(linear)' : 'linear'};`
}
}`;

/** The value for `clipFromEye`. A camera that three.js has never rendered with does not know of reversed depth. */
export function getClipFromEye(view: View, renderer: WebGLRenderer, target: Matrix4): Matrix4 {
  const m = target.copy(view.clipFromEye).elements;
  if (renderer.state.buffers.depth.getReversed() && !view.reversed) {
    for (let at = 2; at < 16; at += 4) m[at] = (m[at + 1] - m[at]) / 2;
  }
  return target;
}

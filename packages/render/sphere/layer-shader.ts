import { type IUniform, Vector3 } from 'three';
import type { Look } from '../../core/scenes/look.ts';
import { type PageFormat, SAMPLE_TYPES } from '../../cube/index.ts';
import { colorGlsl, texelGlsl } from '../page-sampling.ts';
import { textureOf } from '../page-texture.ts';

/** Assumed of a file that is not open yet, so that the usual one needs no second shader when it is. */
const USUAL_FORMAT: PageFormat = { pageSize: 254, channels: 3, sampleType: 'uint8' };

const PLACES = (i: number) => /* glsl */ `
  vec4 fine = vLayers[${2 * i}];
  vec4 coarse = vLayers[${2 * i + 1}];
  float weight = 2.0 * mix(fract(fine.x), fract(coarse.x), vPatch.z);
  vec2 across = clamp(vPatch.xy, 0.0, 1.0);`;

/** `layer<i>()` is the mapped colour. Where the file has no page, alpha is 0. */
const colorLayer = (i: number, name: string, format: PageFormat) => /* glsl */ `${colorGlsl(name, format)}
vec4 layer${i}() {${PLACES(i)}
  if (fine.x < 0.0) return vec4(0.0);
  vec4 color = ${name}Color(fine.yz + across * fine.w, floor(fine.x));
  if (weight < 1.0) {
    vec4 under = vec4(color.rgb, 0.0);
    if (coarse.x >= 0.0) under = ${name}Color(coarse.yz + across * coarse.w, floor(coarse.x));
    color = mix(under, color, weight);
  }
  return vec4(mapping${i}.x + mapping${i}.y * color.rgb, mapping${i}.z * color.a);
}`;

/** `layer<i>()` is the ground's normal, from the heights. */
const reliefLayer = (i: number, name: string, format: PageFormat) => /* glsl */ `${texelGlsl(name, format)}
// Stored units per patch side. Slopes are taken where four samples meet and interpolated between those points,
// which is continuous and needs no more than the page's border.
vec2 ${name}Slope(vec4 page, vec2 across) {
  if (page.x < 0.0) return vec2(0.0);
  vec2 place = page.yz + across * page.w - 0.5;
  vec2 corner = clamp(floor(place), vec2(0.0), vec2(textureSize(${name}, 0).xy - 3));
  vec2 f = place - corner;
  ivec3 at = ivec3(corner, floor(page.x));
  mat3 h;
  for (int y = 0; y < 3; y++) for (int x = 0; x < 3; x++) h[y][x] = ${name}Texel(at + ivec3(x, y, 0)).r;
  h -= h[1][1];
  vec3 smoothX = 0.5 * vec3(1.0 - f.x, 1.0, f.x);
  vec3 smoothY = 0.5 * vec3(1.0 - f.y, 1.0, f.y);
  vec3 slopeX = vec3(f.x - 1.0, 1.0 - 2.0 * f.x, f.x);
  vec3 slopeY = vec3(f.y - 1.0, 1.0 - 2.0 * f.y, f.y);
  return vec2(dot(h * smoothY, slopeX), dot(h * slopeY, smoothX)) * page.w;
}

vec3 layer${i}(vec3 up) {${PLACES(i)}
  vec2 slope = ${name}Slope(fine, across);
  if (weight < 1.0) slope = mix(${name}Slope(coarse, across), slope, weight);
  slope *= mapping${i}.y / (vShape.x * vShape.z);
  mat3 face = FACES[int(vShape.y)];
  vec3 u = up * face;
  vec3 uphill = slope.x * vec3(u.z, 0.0, -u.x) / dot(u.xz, u.xz) + slope.y * vec3(0.0, -u.z, u.y) / dot(u.yz, u.yz);
  return normalize(up - face * uphill);
}`;

export function layersGlsl({ layers }: Look): string {
  const declare = ({ image, role }: Look['layers'][number], i: number) =>
    `uniform vec3 mapping${i};${(role === 'relief' ? reliefLayer : colorLayer)(i, `pages${i}`, image.file?.info ?? USUAL_FORMAT)}`;
  return layers.map(declare).join('\n');
}

const NAMES: [pages: string, mapping: string][] = [];

/** Adds the uniforms that are missing. three.js holds on to the existing ones, so those are never replaced. */
export function feedLayers(uniforms: Record<string, IUniform>, { layers }: Look): void {
  for (let i = 0; i < layers.length; i++) {
    const { image, role } = layers[i];
    const { file, normalMin, normalMax } = image;
    NAMES[i] ??= [`pages${i}`, `mapping${i}`];
    const [pages, mapping] = NAMES[i];
    uniforms[pages] ??= { value: null };
    uniforms[mapping] ??= { value: new Vector3() };
    uniforms[pages].value = textureOf(file?.cache);
    const scale = role === 'relief' ? image.exaggeration / SAMPLE_TYPES[file?.info?.sampleType ?? 'float32'].unit : 1;
    if (role === 'height') uniforms[mapping].value.set(0, 1, 1);
    else uniforms[mapping].value.set(normalMin, (normalMax - normalMin) * scale, image.opacity);
  }
}

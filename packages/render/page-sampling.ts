// GLSL that reads a PageTexture. Places are in stored columns and rows, where whole numbers are sample centres.
import { type PageFormat, SAMPLE_TYPES } from '../cube/index.ts';

const SAMPLER_PREFIX = { uint8: '', int8: 'i', uint16: 'u', int16: 'i', float32: '' };
const AS_RGBA = ['vec4(v.rrr, 1.0)', 'v.rrrg', 'vec4(v.rgb, 1.0)', 'v'];

/** Declares the sampler `name`, and `<name>Texel(at)`, which gives stored values. */
export function texelGlsl(name: string, { sampleType }: PageFormat): string {
  return /* glsl */ `
uniform highp ${SAMPLER_PREFIX[sampleType]}sampler2DArray ${name};
vec4 ${name}Texel(ivec3 at) {
  vec4 v = vec4(texelFetch(${name}, at, 0));
  return ${sampleType === 'uint8' ? 'round(v * 255.0)' : sampleType === 'float32' ? 'mix(vec4(0.0), v, lessThan(abs(v), vec4(1e30)))' : 'v'};
}`;
}

/** Also declares `<name>Color(place, slot)`: normalised, filtered, and spread over R, G, B and A. */
export function colorGlsl(name: string, format: PageFormat): string {
  const filtered = /* glsl */ `
  vec4 v = textureLod(${name}, vec3((place + 0.5) / vec2(textureSize(${name}, 0).xy), slot), 0.0);`;
  const fetched = /* glsl */ `
  vec2 corner = clamp(floor(place), vec2(0.0), vec2(textureSize(${name}, 0).xy - 2));
  vec2 f = clamp(place - corner, 0.0, 1.0);
  ivec3 at = ivec3(corner, slot);
  vec4 v = mix(
    mix(${name}Texel(at), ${name}Texel(at + ivec3(1, 0, 0)), f.x),
    mix(${name}Texel(at + ivec3(0, 1, 0)), ${name}Texel(at + ivec3(1, 1, 0)), f.x),
    f.y) / ${SAMPLE_TYPES[format.sampleType].unit}.0;`;
  return /* glsl */ `${texelGlsl(name, format)}
vec4 ${name}Color(vec2 place, float slot) {${format.sampleType === 'uint8' ? filtered : fetched}
  return ${AS_RGBA[format.channels - 1]};
}`;
}

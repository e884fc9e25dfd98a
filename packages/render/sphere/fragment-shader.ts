import { type Look, NAMED_MATERIALS } from '../../core/scenes/look.ts';
import type { PageSelection } from '../../core/selection/page-selection.ts';
import { layersGlsl } from './layer-shader.ts';
import { NAMED_BODIES, NAMED_HELPERS } from './named-materials.ts';
import { varyingsGlsl } from './vertex-shader.ts';

/** The share of the light that a surface sends to the eye. */
const REFLECTANCE = {
  lambert: 'toLight',
  lunar: '2.0 * toLight / (toLight + max(dot(n, -normalize(vFromEye)), 0.02))',
};

function normalGlsl({ layers }: Look): string {
  const i = layers.findIndex(({ role }) => role === 'normal' || role === 'relief');
  if (i < 0) return 'vec3 n = up;';
  if (layers[i].role === 'relief') return `vec3 n = layer${i}(up);`;
  return `vec4 stored = layer${i}();\n  vec3 n = normalize(mix(up, 2.0 * stored.rgb - 1.0, stored.a));`;
}

function stackGlsl({ layers, scene }: Look): string {
  const stack = layers.map(({ role }, i) => (role === 'layer' ? `rgb = over(layer${i}(), rgb);` : '')).join('\n  ');
  if (scene.shading === 'none') return stack;
  return /* glsl */ `${stack}
  // Past the terminator, the planet itself hides the light from slopes that face it.
  float toLight = max(0.0, dot(n, light)) * smoothstep(-0.05, 0.0, dot(up, light));
  vec3 albedo = sRGBTransferEOTF(vec4(max(rgb, 0.0), 1.0)).rgb;
  rgb = sRGBTransferOETF(vec4(albedo * (0.02 + ${REFLECTANCE[scene.shading]}), 1.0)).rgb;`;
}

function materialGlsl(look: Look): string {
  if (!look.material) return stackGlsl(look);
  const images = NAMED_MATERIALS[look.material]
    .filter((role) => role !== 'normal')
    .map((role) => {
      const i = look.layers.findIndex((layer) => layer.role === role);
      return `vec4 ${role} = ${i < 0 ? 'vec4(0.0)' : `layer${i}()`};`;
    });
  return [...images, NAMED_BODIES[look.material]].join('\n  ');
}

export function fragmentShader({ look, view }: PageSelection): string {
  return /* glsl */ `
uniform vec3 light;
${varyingsGlsl('in', look.layers.length)}
${layersGlsl(look)}
${look.material ? NAMED_HELPERS : ''}

vec3 over(vec4 top, vec3 under) { return mix(under, top.rgb, top.a); }

void main() {
  vec3 up = normalize(vUp);
  ${normalGlsl(look)}
  // Where no image covers it, ground is grey and sky is black.
  vec3 rgb = vec3(${view.isBack ? '0.0' : '0.5'});
  ${materialGlsl(look)}
  gl_FragColor = vec4(rgb, 1.0);
}`;
}

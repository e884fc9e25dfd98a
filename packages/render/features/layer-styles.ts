// Colour maps, slope and contours, for layers of heights and other measured values.
import { Vector4 } from 'three';
import { physicalScale } from '../../core/scenes/legend.ts';
import type { Layer, Look } from '../../core/scenes/look.ts';
import { formatOf, reliefGlsl } from '../sphere/layer-shader.ts';
import type { FeatureHost, SphereFeature } from './feature.ts';

const CONTOURS = /* glsl */ `
// How much of this pixel is on a line at a whole number. Lines too dense to tell apart fade away.
float contourAt(float count, float widthPixels) {
  float perPixel = length(vec2(dFdx(count), dFdy(count)));
  float pixelsAway = abs(fract(count + 0.5) - 0.5) / max(perPixel, 1e-9);
  float line = clamp(0.5 + 0.5 * widthPixels - pixelsAway, 0.0, 1.0);
  return line * step(1e-6, perPixel) * (1.0 - smoothstep(0.15, 0.4, perPixel));
}`;

const isStyled = ({ image, role }: Layer) =>
  (role === 'layer' || role === 'night') && (image.colorMap || image.contours || image.slope);
const toGlsl = (color: string) =>
  `vec4(${[1, 3, 5, 7].map((at) => Number.parseInt(color.slice(at, at + 2) || 'ff', 16))}) / 255.0`;

/** `scale<i>` takes the normalised value to a physical one, and that to 0..1 along the colour map. */
function styleGlsl(layer: Layer, i: number): string {
  const { slope, contours } = layer.image;
  const colors = layer.image.getLegend()?.colors;
  const last = (colors?.length ?? 0) - 1;
  const mapColor = /* glsl */ `
  const vec4 STOPS[${last + 1}] = vec4[](${colors?.map(toGlsl)});
  float along = ${last}.0 * clamp((value - scale${i}.z) * scale${i}.w, 0.0, 1.0);
  int below = min(int(along), ${last - 1});
  vec4 mapped = mix(STOPS[below], STOPS[below + 1], along - float(below));
  rgb = mix(rgb, mapped.rgb, cover * mapped.a);`;
  const drawLines = /* glsl */ `
  float count = value / interval${i};
  rgb = mix(rgb, vec3(0.08, 0.05, 0.02), cover * max(0.55 * contourAt(count, 1.0), 0.85 * contourAt(count / 5.0, 1.6)));`;
  return /* glsl */ `
uniform vec4 scale${i};
uniform float interval${i};
${slope ? reliefGlsl(i, formatOf(layer)) : ''}
vec3 styled${i}(vec3 rgb, vec3 up) {
  vec4 stored = stored${i}();
  float cover = stored.a * mapping${i}.z;
  float value = ${slope ? `degrees(atan(length(relief${i}(up, 0.0).xyz) * abs(scale${i}.y) / vPatch.w))` : `scale${i}.x + scale${i}.y * stored.r`};
  ${colors ? mapColor : ''}
  ${contours ? drawLines : ''}
  return rgb;
}`;
}

export function create({ uniforms }: FeatureHost): SphereFeature {
  let fed: Look | undefined;
  return {
    pieces: ({ selection: { look } }) => ({
      fragmentHead: CONTOURS + look.layers.map((layer, i) => (isStyled(layer) ? styleGlsl(layer, i) : '')).join(''),
      layers: look.layers.map((layer, i) => (isStyled(layer) ? `styled${i}` : undefined)),
    }),

    update({ selection: { look } }) {
      if (look === fed) return;
      fed = look;
      look.layers.forEach(({ image }, i) => {
        const { offset, scale } = physicalScale(image);
        const { min = 0, max = 1 } = image.getLegend() ?? {};
        uniforms[`scale${i}`] = { value: new Vector4(offset, scale, min, 1 / (max - min || 1)) };
        uniforms[`interval${i}`] = { value: image.contours ?? 1 };
      });
    },
  };
}

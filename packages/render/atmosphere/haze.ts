// The atmosphere of scene XML: one colour, unlit, thinning with height. It mixes stored values.
import { Vector3 } from 'three';
import type { SimpleAtmosphere } from '../../core/scenes/scene.ts';
import type { FeatureHost, SphereFeature } from '../features/feature.ts';
import { PATH_GLSL, Sky } from './sky.ts';

const OPACITY = /* glsl */ `
// The lowest ground's radius, the scale height, and the opacity per metre there.
uniform vec3 haze;
float opacityAlong(Path path) {
  float depth = 0.0;
  for (int i = 0; i < 16; i++) {
    vec4 here = stepAlong(path, i, 16);
    depth += here.w * exp(min(0.0, haze.x - length(here.xyz)) / haze.y);
  }
  return 1.0 - exp(-haze.z * depth);
}`;

const SKY = /* glsl */ `${OPACITY}
uniform vec3 hazeColor;
vec4 sky(Path path, bool isBlocked) { return vec4(encode(toLinear(hazeColor)), 1.0) * opacityAlong(path); }`;

const radii = { min: 0, max: 0 };

export function create({ uniforms }: FeatureHost): SphereFeature {
  const sky = new Sky(uniforms);
  uniforms.haze ??= { value: new Vector3() };
  uniforms.hazeColor ??= { value: [1, 1, 1] };
  return {
    objects: [sky],

    pieces(pass) {
      sky.setShader(pass, SKY);
      return {
        vertexHead: `${PATH_GLSL}${OPACITY}\nout float vHaze;`,
        vertexEnd: 'vHaze = opacityAlong(pathToGround(point, up * radius));',
        fragmentHead: 'uniform vec3 hazeColor;\nin float vHaze;',
        finish: 'radiance = toLinear(mix(toStored(radiance), hazeColor, vHaze));',
      };
    },

    update(pass) {
      const { scene, surface } = pass.selection.look;
      const { color, density, scaleHeight } = scene.atmosphere as SimpleAtmosphere;
      const lowest = surface.getRadii(radii).min;
      // Above this, even the longest ray gathers less than a thousandth.
      const thickness = scaleHeight * Math.log(1 + 1000 * density * Math.sqrt(2 * Math.PI * lowest * scaleHeight));
      uniforms.haze.value.set(lowest, scaleHeight || 1, scaleHeight && density);
      uniforms.hazeColor.value = color;
      sky.update(pass, 1, lowest + thickness);
    },

    dispose: () => sky.dispose(),
  };
}

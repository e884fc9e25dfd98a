// The look of water. The vertex shader and the ground queries level it themselves.
import type { FeatureHost, SphereFeature } from './feature.ts';

const DEFAULT_COLOR = [0.04, 0.16, 0.33, 0.95];

const SURFACE = /* glsl */ `
  float depth = seaLevel - elevation;
  float water = clamp(0.5 + depth / max(fwidth(depth), 1e-4), 0.0, 1.0);
  n = normalize(mix(n, up, water));
  // Shallows let the ground show through.
  rgb = mix(rgb, seaColor.rgb, water * seaColor.a * (1.0 - 0.4 * exp(-max(depth, 0.0) / 150.0)));`;

/** The sun on waves too small to see: a spread of slopes about the level, with Fresnel's reflectance. */
const GLINT = /* glsl */ `
  const float SLOPE_VARIANCE = 0.03;
  vec3 facet = normalize(toEye + light);
  float level = max(dot(facet, up), 0.1);
  float fresnel = 0.02 + 0.98 * pow(1.0 - clamp(dot(facet, light), 0.0, 1.0), 5.0);
  float facets = exp((1.0 - 1.0 / (level * level)) / SLOPE_VARIANCE) / (SLOPE_VARIANCE * pow(level, 4.0));
  radiance += water * sunlight * fresnel * facets * smoothstep(0.0, 0.1, toLight) / (4.0 * max(dot(toEye, up), 0.25));`;

export function create({ uniforms }: FeatureHost): SphereFeature {
  uniforms.seaLevel ??= { value: 0 };
  uniforms.seaColor ??= { value: DEFAULT_COLOR };
  return {
    pieces: ({ selection: { look } }) =>
      look.material
        ? {}
        : {
            fragmentHead: 'uniform float seaLevel;\nuniform vec4 seaColor;',
            surface: SURFACE,
            finish: look.shading === 'none' ? '' : GLINT,
          },

    update({ selection: { look } }) {
      uniforms.seaLevel.value = look.scene.seaLevel ?? 0;
      uniforms.seaColor.value = look.scene.seaColor ?? DEFAULT_COLOR;
    },
  };
}

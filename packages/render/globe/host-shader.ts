// What the sphere's shaders need in order to belong in another scene.
import type { ShaderPieces } from '../features/feature.ts';

const eachLight = (count: string, call: string) => /* glsl */ `
#if ${count} > 0
  for (int i = 0; i < ${count}; i++) {
    ${call}
    hostLight += incident.color * max(0.0, dot(viewNormal, incident.direction));
  }
#endif`;

export const HOST_LIGHTS: ShaderPieces = {
  fragmentHead: /* glsl */ `
#include <common>
#include <lights_pars_begin>
uniform mat4 viewFromEye;
uniform float sunIntensity;`,
  light: /* glsl */ `
  vec3 viewPoint = (viewFromEye * vec4(vFromEye, 1.0)).xyz;
  vec3 viewNormal = normalize(n * inverse(mat3(viewFromEye)));
  vec3 hostLight = ambientLightColor;
  IncidentLight incident;
  ${eachLight('NUM_SUN_LIGHTS', 'getSunLightInfo(sunLights[i], incident);')}
  ${eachLight('NUM_DIR_LIGHTS', 'getDirectionalLightInfo(directionalLights[i], incident);')}
  ${eachLight('NUM_POINT_LIGHTS', 'getPointLightInfo(pointLights[i], viewPoint, incident);')}
  ${eachLight('NUM_SPOT_LIGHTS', 'getSpotLightInfo(spotLights[i], viewPoint, incident);')}
#if NUM_HEMI_LIGHTS > 0
  for (int i = 0; i < NUM_HEMI_LIGHTS; i++) hostLight += getHemisphereLightIrradiance(hemisphereLights[i], viewNormal);
#endif
  lamps += hostLight * RECIPROCAL_PI;
  sunlight *= sunIntensity;`,
};

/** Two fading scenes take turns by pixel, since blending would get the depth of one of them wrong. */
export const DISSOLVE: ShaderPieces = {
  fragmentHead: 'uniform vec2 dissolve;',
  finish: /* glsl */ `
  float turn = fract(dot(floor(gl_FragCoord.xy), vec2(0.7548777, 0.5698403)));
  if (turn < dissolve.x || turn >= dissolve.y) discard;`,
};

// Sunlight scattered by air. The sky is marched per pixel; the haze before the ground per vertex, which is enough.
import type { DataTexture } from 'three';
import type { FeatureHost, SphereFeature, SpherePass } from '../features/feature.ts';
import { AIR_MODELS, type AirModel } from './air-models.ts';
import { computeSkyTable, computeSunTable, SKY_TABLE, SUN_TABLE, toTexture } from './air-tables.ts';
import { PATH_GLSL, Sky } from './sky.ts';

const float = (value: number) => value.toExponential(6);
const vec3 = (values: number[]) => `vec3(${values.map(float)})`;

const tablesGlsl = ({ radius, thickness }: AirModel) => /* glsl */ `
uniform sampler2D sunTable;
uniform sampler2D skyTable;
vec2 tablePlace(float radius, float sunHeight) {
  float across = 0.5 + 0.5 * sign(sunHeight) * sqrt(abs(sunHeight));
  return vec2(across, sqrt(clamp((radius - ${float(radius)}) / ${float(thickness)}, 0.0, 1.0)));
}
vec3 sunAt(vec2 place) { return textureLod(sunTable, (place * (vec2(${SUN_TABLE}) - 1.0) + 0.5) / vec2(${SUN_TABLE}), 0.0).rgb; }
vec3 skyAt(vec2 place, float part) {
  vec2 uv = (place * (vec2(${SKY_TABLE}) - 1.0) + 0.5) / vec2(${SKY_TABLE});
  return textureLod(skyTable, vec2(uv.x, 0.5 * (uv.y + part)), 0.0).rgb;
}`;

const scatterGlsl = (model: AirModel, steps: number) => {
  const { radius, gas, dust, ozone } = model;
  return /* glsl */ `${tablesGlsl(model)}
uniform vec3 light;
uniform float airExposure;
// Returns the light that the air adds along a path. "through" is the share of what lies beyond that arrives.
vec3 scatter(Path path, out vec3 through) {
  float cosine = dot(path.direction, light);
  const vec3 G = ${vec3(dust.forwardness)};
  // Phase functions, times pi so that white ground under a high sun is 1.
  float gasPhase = 3.0 / 16.0 * (1.0 + cosine * cosine);
  vec3 dustPhase = 0.25 * (1.0 - G * G) / pow(1.0 + G * G - 2.0 * G * cosine, vec3(1.5));
  vec3 added = vec3(0.0);
  through = vec3(1.0);
  for (int i = 0; i < ${steps}; i++) {
    vec4 here = stepAlong(path, i, ${steps});
    float radius = length(here.xyz);
    float height = clamp(radius - ${float(radius)}, 0.0, ${float(model.thickness)});
    vec3 gas = ${vec3(gas.scattering)} * exp(-height / ${float(gas.scaleHeight)});
    float dustDensity = exp(-height / ${float(dust.scaleHeight)});
    vec3 dust = ${vec3(dust.scattering)} * dustDensity;
    float ozoneDensity = max(0.0, 1.0 - abs(height - ${float(ozone.middle)}) / ${float(ozone.halfWidth)});
    vec3 extinction = gas + ${vec3(dust.extinction)} * dustDensity + ${vec3(ozone.absorption)} * ozoneDensity;
    vec2 place = tablePlace(radius, dot(here.xyz, light) / radius);
    vec3 source = (gas * gasPhase + dust * dustPhase) * sunAt(place) + (gas + dust) * skyAt(place, 0.0);
    vec3 depth = extinction * here.w;
    // In thin air, 1 - exp(-depth) would lose all its digits.
    added += through * source * mix(vec3(here.w), (1.0 - exp(-depth)) / extinction, greaterThan(depth, vec3(0.005)));
    through *= exp(-depth);
  }
  return added * airExposure;
}`;
};

/** A screen clips at 1, so without a tone-mapping stage to follow, highlights are rolled off here. */
const shoulderGlsl = ({ output }: SpherePass) => /* glsl */ `
vec3 shoulder(vec3 radiance) {
  ${output === 'display' ? 'radiance = min(radiance, 0.6) + 0.4 * (1.0 - exp(-max(radiance - 0.6, 0.0) / 0.4));' : ''}
  return radiance;
}`;

const skyGlsl = (model: AirModel, pass: SpherePass) => /* glsl */ `${scatterGlsl(model, 20)}${shoulderGlsl(pass)}
vec4 sky(Path path, bool isBlocked) {
  vec3 through = vec3(1.0);
  vec3 radiance = vec3(0.0);
  if (path.last > path.first) radiance = scatter(path, through);
  // Stars are drawn far brighter than they are, so a lit sky has to hide them.
  float stars = isBlocked ? 0.0 : through.g * exp(-150.0 * dot(radiance, vec3(0.3, 0.5, 0.2)));
  float fromSun = distance(path.direction, light) / ${float(model.sunRadius)};
  if (!isBlocked) radiance += through * (60.0 * (1.0 - smoothstep(0.85, 1.15, fromSun)) + 0.8 / (1.0 + pow(fromSun, 3.0) / 4.0));
  // A little noise keeps the gradient from banding on an 8-bit screen.
  float noise = fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403))) - 0.5;
  return vec4(encode(shoulder(radiance * (1.0 + 0.012 * noise))), 1.0 - stars);
}`;

/** Imagery taken from orbit already has the haze of one thickness of air, so a short path adds less than its share. */
const HAZE = /* glsl */ `
  vAirAdded = scatter(pathToGround(point, up * radius), vAirThrough);
  vAirAdded *= mix(1.0, 0.25, vAirThrough.g);`;

const tables = new Map<AirModel, Float32Array[]>();

export function create({ uniforms }: FeatureHost): SphereFeature {
  const sky = new Sky(uniforms);
  let model = AIR_MODELS.earth;
  let textures: DataTexture[] = [];
  uniforms.airExposure ??= { value: 1 };

  function setModel(next: AirModel): void {
    if (next === model && textures.length) return;
    model = next;
    if (!tables.has(model)) {
      const sun = computeSunTable(model);
      tables.set(model, [sun, computeSkyTable(model, sun)]);
    }
    for (const texture of textures) texture.dispose();
    textures = (tables.get(model) ?? []).map((table, i) => toTexture(table, [SUN_TABLE, SKY_TABLE][i][0]));
    uniforms.sunTable = { value: textures[0] };
    uniforms.skyTable = { value: textures[1] };
  }

  return {
    objects: [sky],

    pieces(pass) {
      setModel(AIR_MODELS[`${pass.selection.look.scene.atmosphere}`] ?? AIR_MODELS.earth);
      sky.setShader(pass, skyGlsl(model, pass));
      return {
        vertexHead: `${PATH_GLSL}${scatterGlsl(model, 8)}\nout vec3 vAirAdded;\nout vec3 vAirThrough;`,
        vertexEnd: HAZE,
        fragmentHead: `${tablesGlsl(model)}${shoulderGlsl(pass)}
          uniform float airExposure;\nin vec3 vAirAdded;\nin vec3 vAirThrough;\nuniform vec3 airShape;`,
        light: /* glsl */ `
          vec2 airPlace = tablePlace(vPatch.w * airShape.x, dot(up, light));
          daylight = 1.0;
          sunlight *= sunAt(airPlace) * airExposure;
          ambient += skyAt(airPlace, 1.0) * airExposure * (0.5 + 0.5 * dot(n, up));`,
        finish: 'radiance = shoulder(radiance * vAirThrough + vAirAdded);',
      };
    },

    update(pass) {
      const { view, look } = pass.selection;
      const unitsPerMetre = model.radius / look.surface.datum;
      const eyeRadius = view.eye.length();
      // An eye adapts: within the air, and more as the sun sinks, it lets in more light than it does from orbit.
      const within = Math.exp(-Math.max(0, eyeRadius * unitsPerMetre - model.radius) / (3 * model.thickness));
      const dusk = 1 / (1 + 6 * Math.max(0, view.eye.dot(pass.light) / eyeRadius || 0));
      uniforms.airExposure.value = 1.15 + within * (0.25 + 2.2 * dusk);
      sky.update(pass, unitsPerMetre, model.radius + model.thickness);
    },

    dispose() {
      sky.dispose();
      for (const texture of textures) texture.dispose();
    },
  };
}

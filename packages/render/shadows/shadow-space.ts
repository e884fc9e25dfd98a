// Sunlight is parallel, so a ray keeps its angle around the planet's sunward axis and its distance from that axis.
// With those as the map's x and y, a low sun sees terrain as a thin band that can fill the map, from the ground and
// from orbit alike. Both are then compressed with distance from the eye, so one map serves without cascades.
import { type IUniform, Matrix3, Vector3, Vector4 } from 'three';
import type { PageSelection } from '../../core/selection/page-selection.ts';
import { HIGHEST_SHADOW_SUN } from '../../core/selection/patch-sight.ts';

/** In radii, as twice the tangent of half the angle: the map stops short of the far side, where angles wrap. */
const WIDEST = 4;
/** A patch's steepest slope is taken to be at most this many times its height range over its size. */
const SLOPE_FACTOR = 12;

export const SHADOW_SPACE_GLSL = /* glsl */ `
// Rows: around the axis, away from it, and towards the sun.
uniform mat3 toSun;
// The eye's distance from the axis, the distance at which compression sets in, and the planet's radius.
uniform vec3 sunShape;
uniform vec3 mapOrigin;
uniform vec3 mapScale;

// Metres from the eye: around the axis, away from it, and away from the sun.
vec3 aroundSun(vec3 fromEye) {
  vec3 p = toSun * fromEye;
  float fromAxis = length(vec2(p.x, sunShape.x + p.y));
  return vec3(
    2.0 * sunShape.z * p.x / max(fromAxis + sunShape.x + p.y, 1e-6 * sunShape.z),
    (p.y * (2.0 * sunShape.x + p.y) + p.x * p.x) / (fromAxis + sunShape.x),
    -p.z);
}

vec3 toShadowMap(vec3 around) {
  vec2 t = around.xy / sunShape.y;
  return (vec3(sign(t) * log(abs(t) + sqrt(t * t + 1.0)), around.z) - mapOrigin) * mapScale;
}

bool wrapsAround(vec3 around) { return abs(around.x) > ${2 * WIDEST}.0 * sunShape.z; }`;

const around = new Vector3();
const outwards = new Vector3();
const least = new Vector3();
const most = new Vector3();
const radii = { min: 0, max: 0 };

export function addShadowSpaceUniforms(uniforms: Record<string, IUniform>): void {
  uniforms.toSun ??= { value: new Matrix3() };
  uniforms.sunShape ??= { value: new Vector3() };
  uniforms.mapOrigin ??= { value: new Vector3() };
  uniforms.mapScale ??= { value: new Vector3() };
  uniforms.sunHeights ??= { value: new Vector4() };
}

/** Fits the map around the visible patches that a shadow can fall on. Returns false if there are none. */
export function fitShadowSpace(uniforms: Record<string, IUniform>, selection: PageSelection, light: Vector3): boolean {
  const { patches, count, visibleCount, view, look } = selection;
  const { surface } = look;
  const { eye } = view;
  const fromAxis = outwards.copy(eye).projectOnPlane(light).length();
  if (fromAxis < 1e-6 * surface.datum)
    outwards.set(light.y, light.z, -light.x).add({ x: 0.1, y: 0.2, z: 0.3 }).projectOnPlane(light);
  around.crossVectors(outwards.normalize(), light);
  uniforms.toSun.value.set(around.x, around.y, around.z, outwards.x, outwards.y, outwards.z, light.x, light.y, light.z);

  let steepest = 0;
  least.setScalar(Infinity);
  most.setScalar(-Infinity);
  for (let i = 0; i < count; i++) {
    const { heights, angle, centre, reach } = patches[i];
    const [a, b] = [surface.radiusOf(heights.anyLevel.min), surface.radiusOf(heights.anyLevel.max)];
    steepest = Math.max(steepest, (SLOPE_FACTOR * Math.abs(b - a)) / (angle * surface.datum));
    const depth = eye.dot(light) - centre.dot(light) * a;
    const margin = reach * Math.max(a, b) + Math.abs(b - a);
    least.z = Math.min(least.z, depth - margin);
    most.z = Math.max(most.z, depth + margin);
  }

  // Between these sines of the sun's elevation, the map decides what is lit.
  surface.getRadii(radii);
  const lowestSun = -Math.acos(Math.min(1, radii.min / radii.max)) - 0.005;
  const highestSun = Math.min(HIGHEST_SHADOW_SUN, steepest + 0.05);
  const [nearestAngle, furthestAngle] = [Math.acos(highestSun), Math.acos(Math.max(-1, lowestSun))];
  let nearest = Infinity;
  for (let i = 0; i < visibleCount; i++) {
    const { heights, angle, centre, reach, pixels } = patches[i];
    const fromSun = centre.angleTo(light);
    const [first, last] = [Math.max(nearestAngle, fromSun - reach), Math.min(furthestAngle, fromSun + reach)];
    if (first > last) continue;
    const [a, b] = [surface.radiusOf(heights.morphed.min), surface.radiusOf(heights.morphed.max)];
    const narrowest = Math.min(Math.sin(first), Math.sin(last));
    const widest = Math.sin(Math.max(first, Math.min(last, Math.PI / 2)));
    least.y = Math.min(least.y, Math.min(a, b) * narrowest - fromAxis);
    most.y = Math.max(most.y, Math.max(a, b) * widest - fromAxis);
    const turn = Math.atan2(centre.dot(around), centre.dot(outwards));
    least.x = Math.min(least.x, turn - reach / narrowest);
    most.x = Math.max(most.x, turn + reach / narrowest);
    nearest = Math.min(
      nearest,
      view.orthographic ? surface.datum : (view.focalPixels * surface.datum * angle) / pixels,
    );
  }
  uniforms.sunHeights.value.set(lowestSun - 0.01, lowestSun, 0.8 * highestSun, highestSun);
  if (nearest === Infinity) return false;

  // Spending texels on the nearest metre of a view that is kilometres deep would starve the rest.
  const knee = Math.max(nearest, (most.y - least.y) / 200);
  for (const corner of [least, most]) {
    const limit = 2 * Math.atan(WIDEST / 2);
    corner.x = Math.asinh((2 * surface.datum * Math.tan(Math.max(-limit, Math.min(limit, corner.x)) / 2)) / knee);
    corner.y = Math.asinh(corner.y / knee);
  }
  uniforms.sunShape.value.set(fromAxis, knee, surface.datum);
  uniforms.mapOrigin.value.copy(least);
  most.sub(least);
  uniforms.mapScale.value.set(1 / most.x, 1 / most.y, 1 / most.z);
  return most.x > 0 && most.y > 0;
}

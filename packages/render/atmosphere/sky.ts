// What both kinds of atmosphere share: the path of a ray through the air, and the sky behind the ground.
import { CustomBlending, type IUniform, Matrix3, OneFactor, OneMinusSrcAlphaFactor, Vector3, Vector4 } from 'three';
import type { SpherePass } from '../features/feature.ts';
import { encodingGlsl } from '../output-shader.ts';
import { ScreenQuad } from '../screen-quad.ts';
import { setShaders } from '../sphere/sphere-mesh.ts';

/** The air's own frame is the planet's, scaled to whatever unit suits it. */
export const PATH_GLSL = /* glsl */ `
// The air's units in a metre, the radius of its top, and that of a sphere inside all ground.
uniform vec3 airShape;
// The view's direction, and 1 if it is the same for every ray.
uniform vec4 parallelRays;

// Points along it are lowest + direction * s * |s|, so even steps of s crowd where the air is thickest.
struct Path { vec3 lowest; vec3 direction; float first; float last; };

Path pathThroughAir(vec3 origin, vec3 direction, float from, float to) {
  float closest = -dot(origin, direction);
  vec3 nearest = origin + closest * direction;
  float halfChord = sqrt(max(0.0, airShape.y * airShape.y - dot(nearest, nearest)));
  from = max(from, closest - halfChord);
  to = max(from, min(to, closest + halfChord));
  float lowest = clamp(closest, from, to);
  return Path(origin + lowest * direction, direction, -sqrt(lowest - from), sqrt(to - lowest));
}

// Measured back from the ground, where precision is best.
Path pathToGround(vec3 fromEye, vec3 ground) {
  float range = parallelRays.w > 0.0 ? dot(fromEye, parallelRays.xyz) : length(fromEye);
  vec3 direction = parallelRays.w > 0.0 ? parallelRays.xyz : fromEye / range;
  return pathThroughAir(ground * airShape.x, direction, -range * airShape.x, 0.0);
}

// The middle of step i, and its length.
vec4 stepAlong(Path path, int i, int steps) {
  vec3 s = path.first + (path.last - path.first) * (float(i) + vec3(0.0, 0.5, 1.0)) / float(steps);
  s *= abs(s);
  return vec4(path.lowest + path.direction * s.y, s.z - s.x);
}`;

const VERTEX_SHADER = /* glsl */ `
uniform mat3 rayOrigins;
uniform mat3 rayDirections;
out vec3 vOrigin;
out vec3 vDirection;
void main() {
  vOrigin = rayOrigins * vec3(position.xy, 1.0);
  vDirection = rayDirections * vec3(position.xy, 1.0);
#ifdef USE_REVERSED_DEPTH_BUFFER
  gl_Position = vec4(position.xy, 0.0, 1.0);
#else
  gl_Position = vec4(position.xy, 1.0, 1.0);
#endif
}`;

const MAIN = /* glsl */ `
uniform float share;
in vec3 vOrigin;
in vec3 vDirection;
void main() {
  vec3 direction = normalize(vDirection);
  float closest = -dot(vOrigin, direction);
  vec3 nearest = vOrigin + closest * direction;
  float inside = airShape.z * airShape.z - dot(nearest, nearest);
  bool isBlocked = closest > 0.0 && inside > 0.0;
  gl_FragColor = share * sky(pathThroughAir(vOrigin, direction, 0.0, isBlocked ? closest - sqrt(inside) : 1e20), isBlocked);
}`;

const radii = { min: 0, max: 0 };
const rows = new Matrix3();
const centre = new Vector3();

/** Covers the pixels that nothing has been drawn on. */
export class Sky extends ScreenQuad {
  /** It shares the sphere's uniforms. */
  constructor(private readonly uniforms: Record<string, IUniform>) {
    super({
      transparent: true,
      depthTest: true,
      blending: CustomBlending,
      blendSrc: OneFactor,
      blendDst: OneMinusSrcAlphaFactor,
    });
    this.renderOrder = -1e9;
    this.material.uniforms = uniforms;
    uniforms.airShape ??= { value: new Vector3() };
    uniforms.parallelRays ??= { value: new Vector4() };
    uniforms.rayOrigins ??= { value: new Matrix3() };
    uniforms.rayDirections ??= { value: new Matrix3() };
    uniforms.share ??= { value: 1 };
  }

  /** `glsl` defines `vec4 sky(Path path, bool isBlocked)`: the output colour, premultiplied. */
  setShader({ output }: SpherePass, glsl: string): void {
    setShaders(this.material, VERTEX_SHADER, `${encodingGlsl(output)}${PATH_GLSL}${glsl}${MAIN}`);
  }

  update({ selection: { view, look }, share }: SpherePass, unitsPerMetre: number, top: number): void {
    const { uniforms } = this;
    const { eye, forward, orthographic } = view;
    const m = view.clipFromEye.elements;
    uniforms.airShape.value.set(unitsPerMetre, top, look.surface.getRadii(radii).min * unitsPerMetre);
    uniforms.parallelRays.value.set(forward.x, forward.y, forward.z, Number(orthographic));
    uniforms.share.value = share;
    // Both are linear in the screen's x, y and 1.
    const origins: Matrix3 = uniforms.rayOrigins.value;
    const directions: Matrix3 = uniforms.rayDirections.value;
    if (orthographic) {
      origins.copy(rows.set(m[0], m[4], m[8], m[1], m[5], m[9], forward.x, forward.y, forward.z)).invert();
      centre.set(-m[12], -m[13], 0).applyMatrix3(origins).add(eye).toArray(origins.elements, 6);
      directions.set(0, 0, forward.x, 0, 0, forward.y, 0, 0, forward.z);
    } else {
      origins.set(0, 0, eye.x, 0, 0, eye.y, 0, 0, eye.z);
      directions.copy(rows.set(m[0], m[4], m[8], m[1], m[5], m[9], m[3], m[7], m[11])).invert();
    }
    origins.multiplyScalar(unitsPerMetre);
    this.material.uniformsNeedUpdate = true;
  }

  override raycast(): void {}
}

import {
  Euler,
  MathUtils,
  Matrix3,
  Matrix4,
  Mesh,
  OrthographicCamera,
  PlaneGeometry,
  Quaternion,
  ShaderMaterial,
  Vector4,
  type WebGLRenderer,
  WebGLRenderTarget,
} from 'three';
import type { Picture } from './film-options.ts';

/** A face reaches this far past its edges, so that filtering finds no seam. */
const MARGIN_PIXELS = 4;
const QUARTER = Math.PI / 2;
/** Pitch and yaw. The one that looks back is last. */
const FACES = [
  [0, 0],
  [0, QUARTER],
  [0, -QUARTER],
  [QUARTER, 0],
  [-QUARTER, 0],
  [0, Math.PI],
];
/** Half of a fisheye narrower than this, in degrees, stays clear of the back face's corners. */
const CLEAR_OF_BACK = 125;

const FRAGMENT_SHADER = /* glsl */ `
uniform sampler2D face;
uniform mat3 faceFromLens;
uniform float faceSlope;
// The tile's corner and the whole picture's size, in pixels.
uniform vec4 frame;
// Half of a fisheye's field, in radians, or 0 for the equirectangular map.
uniform float halfField;

vec2 onDisc(vec2 pixel) { return (2.0 * pixel - frame.zw) / min(frame.z, frame.w); }

vec3 rayAt(vec2 pixel) {
  if (halfField > 0.0) {
    vec2 disc = onDisc(pixel);
    float radius = max(length(disc), 1e-9);
    return faceFromLens * vec3(disc / radius * sin(radius * halfField), -cos(radius * halfField));
  }
  vec2 angles = (pixel / frame.zw - 0.5) * vec2(2.0, 1.0) * ${Math.PI};
  return faceFromLens * vec3(sin(angles.x) * cos(angles.y), sin(angles.y), -cos(angles.x) * cos(angles.y));
}

void main() {
  vec2 pixel = frame.xy + gl_FragCoord.xy;
  if (halfField > 0.0 && length(onDisc(pixel)) > 1.0) { gl_FragColor = vec4(0.0, 0.0, 0.0, 1.0); return; }
  vec3 middle = rayAt(pixel);
  if (max(abs(middle.x), abs(middle.y)) > -1.0001 * middle.z) discard;
  // Towards its corners a face has more pixels than the picture, so one sample would sparkle.
  gl_FragColor = vec4(0.0);
  for (int i = 0; i < 4; i++) {
    vec3 ray = rayAt(pixel + 0.5 * vec2(i & 1, i >> 1) - 0.25);
    gl_FragColor += 0.25 * textureLod(face, 0.5 - 0.5 * ray.xy / (ray.z * faceSlope), 0.0);
  }
}`;

/** Makes equirectangular and fisheye pictures from the faces of a cube, one at a time. */
export class WideLens {
  /** Where each face is to be drawn, with this field of view and these turns from the camera. */
  readonly target: WebGLRenderTarget;
  readonly fov: number;
  readonly turns: Quaternion[];
  private readonly quad: Mesh<PlaneGeometry, ShaderMaterial>;

  constructor({ width, height, projection, fov, tilt }: Picture, mostSide: number, samples: number) {
    const isFisheye = projection === 'fisheye';
    const field = MathUtils.degToRad(fov);
    const pixelsPerRadian = isFisheye ? Math.min(width, height) / field : Math.max(width / 2, height) / Math.PI;
    const side = Math.min(mostSide, Math.ceil(2 * pixelsPerRadian) + 2 * MARGIN_PIXELS);
    const faceSlope = side / (side - 2 * MARGIN_PIXELS);
    this.target = new WebGLRenderTarget(side, side, { samples });
    this.fov = 2 * MathUtils.radToDeg(Math.atan(faceSlope));

    const turnOf = ([pitch, yaw]: number[]) => new Quaternion().setFromEuler(new Euler(pitch, yaw, 0));
    const zenith = turnOf([isFisheye ? MathUtils.degToRad(tilt) : 0, 0]);
    const count = isFisheye && fov / 2 < CLEAR_OF_BACK ? 5 : 6;
    this.turns = FACES.slice(0, count).map((face) => zenith.clone().multiply(turnOf(face)));
    const material = new ShaderMaterial({
      vertexShader: 'void main() { gl_Position = vec4(position.xy, 0.0, 1.0); }',
      fragmentShader: FRAGMENT_SHADER,
      depthTest: false,
      uniforms: {
        face: { value: this.target.texture },
        faceFromLens: { value: new Matrix3() },
        faceSlope: { value: faceSlope },
        frame: { value: new Vector4(0, 0, width, height) },
        halfField: { value: isFisheye ? field / 2 : 0 },
      },
    });
    this.quad = new Mesh(new PlaneGeometry(2, 2), material);
    this.quad.frustumCulled = false;
  }

  /** Paints the face that was last drawn into its part of a tile, whose corner counts from the bottom left. */
  paint(renderer: WebGLRenderer, turn: Quaternion, left: number, bottom: number): void {
    const { uniforms } = this.quad.material;
    const { autoClear } = renderer;
    const faceFromLens = turn.clone().invert().multiply(this.turns[0]);
    uniforms.faceFromLens.value.setFromMatrix4(new Matrix4().makeRotationFromQuaternion(faceFromLens));
    uniforms.frame.value.setX(left).setY(bottom);
    renderer.autoClear = false;
    renderer.render(this.quad, new OrthographicCamera());
    renderer.autoClear = autoClear;
  }

  dispose(): void {
    for (const each of [this.target, this.quad.geometry, this.quad.material]) each.dispose();
  }
}

import {
  BufferAttribute,
  CustomBlending,
  DoubleSide,
  InstancedBufferGeometry,
  Matrix4,
  Mesh,
  OneFactor,
  ShaderMaterial,
  Vector2,
  Vector3,
} from 'three';
import type { Rgba } from '../../core/scenes/scene.ts';
import type { View } from '../../core/selection/view.ts';
import type { FeatureHost, Output, SpherePass } from '../features/feature.ts';
import { getClipFromEye, outputGlsl, PROJECT_GLSL } from '../output-shader.ts';
import { setShaders } from '../sphere/sphere-mesh.ts';
import { LabelLayout, type LabelStyle } from './label-layout.ts';
import { LabelSprites } from './label-sprites.ts';
import { packColor, UNPACK_COLOR_GLSL } from './line-tile.ts';
import type { Label } from './scene-marks.ts';
import { ARENA_GLSL, TexelArena } from './texel-arena.ts';

/** In texels. Pictures that are out of view are dropped once the arena holds this many, and twice those in view. */
const ROOMY = 1 << 20;
/** Among a host's objects, a label stands at least this share of the way from the eye to its place. */
const NEAREST_SHARE = 0.2;
const FAINT = 0.9;
/** The halo's opacity. Blended in linear light, it takes more to look as dark. */
const HALO = 0.7;
const LINEAR_HALO = 0.92;

const VERTEX_SHADER = /* glsl */ `
uniform highp sampler2D records;
uniform vec2 screen;
${PROJECT_GLSL}
${ARENA_GLSL}
${UNPACK_COLOR_GLSL}
out vec2 vPixel;
flat out ivec3 vSprite;
flat out vec4 vColor;

void main() {
  vec4 box = fetchTexel(records, 3 * gl_InstanceID);
  vec4 style = fetchTexel(records, 3 * gl_InstanceID + 1);
  project(fetchTexel(records, 3 * gl_InstanceID + 2).xyz);
  vPixel = position.xy * box.zw;
  vSprite = ivec3(box.zw, style.x);
  vColor = vec4(unpackColor(style.y), style.z);
  vec2 corner = 2.0 * (box.xy + vPixel) / screen - 1.0;
  gl_Position = vec4(corner.x, -corner.y, clamp(gl_Position.z / gl_Position.w, -1.0, 1.0), 1.0);
}`;

const fragmentShader = (output: Output) => /* glsl */ `
uniform highp sampler2D sprites;
uniform float exposure;
${outputGlsl(output)}
${ARENA_GLSL}
in vec2 vPixel;
flat in ivec3 vSprite;
flat in vec4 vColor;

void main() {
  writeDepth();
  ivec2 pixel = clamp(ivec2(vPixel), ivec2(0), vSprite.xy - 1);
  vec2 cover = fetchTexel(sprites, vSprite.z + pixel.y * vSprite.x + pixel.x).rg;
  float alpha = mix(${output === 'linear' ? LINEAR_HALO : HALO} * cover.g, 1.0, cover.r);
  vec3 halo = vec3(step(dot(vColor.rgb, vec3(0.3, 0.59, 0.11)), 0.25));
  gl_FragColor = vec4(encode(toLinear(mix(halo, vColor.rgb, cover.r / max(alpha, 1e-3))) / exposure), alpha * vColor.a);
}`;

const point = new Vector3();

/** Draws the labels of one sphere in one call, each pixel of a label on one pixel of the screen. */
export class LabelMesh extends Mesh<InstancedBufferGeometry, ShaderMaterial> {
  private readonly sprites = new LabelSprites();
  private readonly layout = new LabelLayout(this.sprites);
  private readonly records = new TexelArena(Float32Array);
  private readonly screen = new Vector2();
  private output?: Output;

  constructor(private readonly host: FeatureHost) {
    super(new InstancedBufferGeometry(), new ShaderMaterial());
    const isBack = host.mesh.renderOrder < 0;
    this.geometry.setAttribute(
      'position',
      new BufferAttribute(new Float32Array([0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0]), 3),
    );
    this.geometry.setIndex([0, 2, 1, 1, 2, 3]).instanceCount = 0;
    this.material.setValues({
      uniforms: {
        records: { value: null },
        sprites: { value: null },
        exposure: { value: 1 },
        screen: { value: this.screen },
        clipFromEye: { value: new Matrix4() },
      },
      // A background's labels go with the opaque objects, so that everything else is drawn over them.
      transparent: !isBack,
      blending: CustomBlending,
      blendSrcAlpha: OneFactor,
      depthWrite: false,
      side: DoubleSide,
      forceSinglePass: true,
      toneMapped: false,
    });
    this.renderOrder = isBack ? host.mesh.renderOrder + 1 : 1000;
    this.frustumCulled = this.matrixAutoUpdate = false;
  }

  update({ selection, output, share }: SpherePass, labels: Label[], style: LabelStyle): void {
    const { material, sprites, layout } = this;
    const { renderer } = this.host;
    const { color, em, exposure, screen } = style;
    const { view } = selection;
    if (output !== this.output) setShaders(material, VERTEX_SHADER, fragmentShader(output));
    this.output = output;
    this.screen.copy(screen);
    sprites.setSize(em);
    layout.update(selection, labels, style);
    let inView = 0;
    for (let i = 0; i < layout.count; i++) {
      const { left, top, right, bottom } = layout.placed[i];
      inView += (right - left) * (bottom - top);
    }
    if (sprites.arena.used + inView > Math.min(TexelArena.CAPACITY, Math.max(ROOMY, 4 * inView))) sprites.forget();
    this.writeRecords(view, color, share);
    getClipFromEye(view, renderer, material.uniforms.clipFromEye.value);
    material.uniforms.exposure.value = exposure;
    material.uniforms.records.value = this.records.texture;
    material.uniforms.sprites.value = sprites.arena.texture;
    material.depthTest = output === 'host' && !view.isBack;
    material.uniformsNeedUpdate = true;
    this.geometry.instanceCount = layout.count;
  }

  /** Nothing is left to draw for a later pass that skips the sphere. */
  override onAfterRender(): void {
    this.geometry.instanceCount = 0;
  }

  override raycast(): void {}

  forget(): void {
    this.sprites.forget();
  }

  override dispose(): void {
    for (const each of [this.geometry, this.material, this.records, this.sprites.arena]) each.dispose();
  }

  private writeRecords(view: View, sceneColor: Rgba, share: number): void {
    const { layout, records, sprites } = this;
    records.used = 0;
    records.allocate(3 * layout.count);
    const { data } = records;
    for (let i = 0, at = 0; i < layout.count; i++, at += 12) {
      const { label, left, top, right, bottom, opacity } = layout.placed[i];
      const color = label.place.color ?? sceneColor;
      const start = sprites.paint(label.place);
      data[at] = left;
      data[at + 1] = top;
      data[at + 2] = right - left;
      data[at + 3] = start < 0 ? 0 : bottom - top;
      data[at + 4] = start;
      data[at + 5] = packColor(color);
      data[at + 6] = color[3] * opacity * share * (label.place.symbol === 'faint circle' ? FAINT : 1);
      this.bringForward(point.copy(layout.placed[i].point), view).toArray(data, at + 8);
    }
  }

  /** Moves a place towards the eye until its own planet cannot cut its label, while what is nearer still hides it. */
  private bringForward(fromEye: Vector3, { eye, forward, orthographic }: View): Vector3 {
    const top = this.layout.ground.radii.max;
    if (orthographic) return fromEye.addScaledVector(forward, -1.01 * top - forward.dot(eye) - forward.dot(fromEye));
    return fromEye.multiplyScalar(Math.max(NEAREST_SHARE, (0.9 * (eye.length() - top)) / fromEye.length()));
  }
}

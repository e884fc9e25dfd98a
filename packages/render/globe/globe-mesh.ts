import {
  type Camera,
  Matrix4,
  type Object3D,
  type Scene,
  UniformsLib,
  UniformsUtils,
  Vector2,
  Vector3,
  type WebGLRenderer,
} from 'three';
import type { Engine } from '../../core/engine.ts';
import type { ScmScene } from '../../core/scenes/scene.ts';
import type { ShaderPieces, SpherePass } from '../features/feature.ts';
import { SphereMesh } from '../sphere/sphere-mesh.ts';
import type { ThreeDrawer } from '../three-drawer.ts';
import { DISSOLVE, HOST_LIGHTS } from './host-shader.ts';

export interface GlobeOwner extends Object3D {
  channel: number;
  sunIntensity: number;
}

const LEFT_EYE_LAYER = 1;
const RIGHT_EYE_LAYER = 2;
const modelView = new Matrix4();
const eyeInPlanet = new Matrix4();
const size = new Vector2();

/** three.js marks the eyes of its stereo and XR cameras by layer. */
export function channelOf({ layers }: Camera, fallback: number): number {
  const isRight = layers.isEnabled(RIGHT_EYE_LAYER);
  return isRight === layers.isEnabled(LEFT_EYE_LAYER) ? fallback : Number(isRight);
}

/** One scene of a globe. It selects its pages when the host's renderer is about to draw it, for that camera. */
export class GlobeMesh extends SphereMesh {
  private scene?: ScmScene;
  private dissolves = false;
  private readonly pass = { output: 'host', light: new Vector3(), wireframe: false, share: 1 } as SpherePass;

  constructor(
    private readonly engine: Engine,
    private readonly drawer: ThreeDrawer,
    private readonly owner: GlobeOwner,
    private readonly isBack: boolean,
  ) {
    super(drawer.renderer, drawer.features);
    this.material.lights = true;
    Object.assign(this.material.uniforms, UniformsUtils.clone(UniformsLib.lights), {
      viewFromEye: { value: new Matrix4() },
      sunIntensity: { value: 1 },
      dissolve: { value: new Vector2() },
    });
  }

  /** It takes the pixels whose turn lies between `from` and `to`, in 0..1. */
  show(scene: ScmScene | undefined, from: number, to: number): void {
    const { engine, owner } = this;
    const look = scene && engine.stage.lookOf(scene, owner.channel, this.isBack);
    this.scene = scene;
    this.visible = !!look?.surface.ready && from < to;
    if (!look || !this.visible) return;
    if (this.dissolves !== to - from < 1) this.invalidateShaders();
    this.dissolves = to - from < 1;
    this.pass.share = to - from;
    this.material.uniforms.dissolve.value.set(from, to);
    this.prepare(look, engine.sphere.cells);
    this.layers.mask = owner.layers.mask;
    for (const child of this.children) child.layers.mask = owner.layers.mask;
  }

  override onBeforeRender(renderer: WebGLRenderer, host: Scene, camera: Camera): void {
    const { engine, owner, pass, scene, material } = this;
    this.geometry.instanceCount = 0;
    // An override material, as in a depth or normal pass, cannot place the vertices.
    if (!scene || host.overrideMaterial || renderer !== this.drawer.renderer) return;
    modelView.multiplyMatrices(camera.matrixWorldInverse, owner.matrixWorld);
    const { viewport } = camera;
    if (viewport) size.set(viewport.z, viewport.w);
    pass.selection = engine.select(
      scene,
      this.isBack,
      camera.projectionMatrix,
      modelView,
      channelOf(camera, owner.channel),
      viewport && size,
    );
    pass.light = engine.stage.light;
    pass.wireframe = engine.render.wireframe;
    engine.updateSoon();
    if (!pass.selection.isDrawable) return;
    this.update(pass);
    material.uniforms.viewFromEye.value.multiplyMatrices(
      modelView,
      eyeInPlanet.makeTranslation(pass.selection.view.eye),
    );
    material.uniforms.sunIntensity.value = owner.sunIntensity;
    if (viewport) renderer.state.viewport(viewport);
  }

  protected override getPieces(pass: SpherePass): ShaderPieces[] {
    const lights = pass.selection.look.shading === 'none' ? [] : [HOST_LIGHTS];
    // Derivatives are undefined after a discard, so that comes last.
    return [...super.getPieces(pass), ...lights, ...(this.dissolves ? [DISSOLVE] : [])];
  }
}

import type { IUniform, Object3D, Vector3, WebGLRenderer } from 'three';
import type { Engine } from '../../core/engine.ts';
import type { Look } from '../../core/scenes/look.ts';
import type { PageSelection } from '../../core/selection/page-selection.ts';

/**
 * - `display`: sRGB values, as stored.
 * - `linear`: linear light, for a target that holds it.
 * - `host`: whatever three.js makes of a material in the host's scene, tone mapping included.
 */
export type Output = 'display' | 'linear' | 'host';

/** One sphere about to be drawn. */
export interface SpherePass {
  selection: PageSelection;
  output: Output;
  /** Towards the light, on the planet's axes. */
  light: Vector3;
  wireframe: boolean;
}

/** GLSL that a feature adds to the sphere's shaders. Each statement piece names the variables that it may change. */
export interface ShaderPieces {
  vertexHead?: string;
  /** `rise`, the vertex's metres above `origin.w`. */
  displace?: string;
  /** Runs last, with `point` relative to the eye and the unit vector `up`. */
  vertexEnd?: string;
  fragmentHead?: string;
  /** By layer, a statement that replaces laying it over `rgb`. */
  layers?: (string | undefined)[];
  /** `rgb` in stored sRGB, and the normal `n`. `elevation` is in metres, without exaggeration. */
  surface?: string;
  /** `sunlight`, `ambient` and `lamps`: linear light, where 1 shows white ground as white. Shaded scenes only. */
  light?: string;
  /** `radiance`, the linear light on its way to the eye. */
  finish?: string;
}

/** One optional feature of one sphere mesh. */
export interface SphereFeature {
  /** Asked again whenever the scene changes. */
  pieces?(pass: SpherePass): ShaderPieces;
  /**
   * Drawn after the sphere, with shaders that bring their own matrices. In a host's scene, `update` runs when three.js
   * has already listed the objects and uploaded their attributes: it may change only uniforms, textures and counts.
   */
  readonly objects?: Object3D[];
  /** Runs before each draw of the sphere, once per eye. */
  update(pass: SpherePass): void;
  dispose?(): void;
}

export interface FeatureHost {
  engine: Engine;
  renderer: WebGLRenderer;
  /** Of the sphere's material. three.js holds on to the entries, so add them with `??=` and change only values. */
  uniforms: Record<string, IUniform>;
  /** The sphere's mesh. */
  mesh: Object3D;
}

export interface FeatureModule {
  /** Runs once for each new look, before it is drawn or settled. Reads go through `engine.track`. */
  prepare?(look: Look, engine: Engine): void;
  create(host: FeatureHost): SphereFeature;
}

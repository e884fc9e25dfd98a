import { Matrix4, type Object3D, type PerspectiveCamera, Quaternion, Vector3 } from 'three';
import type { System } from '../../core/system.ts';

/** From -1 to 1 across the picture, with y upwards. */
export interface ScreenPoint {
  x: number;
  y: number;
}

/** The near plane's share of the height above the ground. It leaves room for steep slopes and a wide view. */
const NEAR_SHARE = 0.2;
/** The far plane also takes in this much air above the highest ground, in radii. */
const SKY = 0.03;
const DEFAULT_MIN_ALTITUDE = 1e-6;
const FIRST_DISTANCE = 3;

const matrix = new Matrix4();
const other = new Matrix4();
const scale = new Vector3();
const ONE = new Vector3(1, 1, 1);

/** A three.js camera as the planet's frame sees it. */
export class CameraRig {
  readonly eye = new Vector3();
  readonly orientation = new Quaternion();
  /** Of panoramas, about the line of sight. */
  zoom = 1;
  minAltitude?: number;
  private appliedZoom = 1;

  constructor(
    readonly system: System,
    readonly camera: PerspectiveCamera,
    private readonly planet?: Object3D,
  ) {}

  get hasGround(): boolean {
    return this.system.engine.stage.fore.some((scene) => scene);
  }

  get leastAltitude(): number {
    return this.minAltitude ?? DEFAULT_MIN_ALTITUDE * this.system.getMaximumGround();
  }

  /** The camera may have been moved by its owner, and so may the planet. */
  read(): void {
    const { camera, planet } = this;
    if (planet || camera.parent) {
      this.getPlanetFromParent().multiply(other.compose(camera.position, camera.quaternion, ONE));
      matrix.decompose(this.eye, this.orientation, scale);
    } else {
      this.eye.copy(camera.position);
      this.orientation.copy(camera.quaternion);
    }
  }

  write(): void {
    const { camera, planet } = this;
    this.orientation.normalize();
    if (planet || camera.parent) {
      this.getPlanetFromParent()
        .invert()
        .multiply(other.compose(this.eye, this.orientation, ONE));
      matrix.decompose(camera.position, camera.quaternion, scale);
    } else {
      camera.position.copy(this.eye);
      camera.quaternion.copy(this.orientation);
    }
    camera.updateMatrixWorld();
    // A zoom that the program set for itself stays until ours is used.
    if (this.zoom === 1 && this.appliedZoom === 1) return;
    const { x, y, z } = this.getAxis(0, 0, -1);
    this.system.getSphere().setZoom(x, y, z, this.zoom);
    this.appliedZoom = this.zoom;
  }

  /** A direction of the camera's, in the planet's frame. */
  getAxis(x: number, y: number, z: number): Vector3 {
    return new Vector3(x, y, z).applyQuaternion(this.orientation);
  }

  /** In the camera's frame. */
  getLocalRay({ x, y }: ScreenPoint): Vector3 {
    return new Vector3(x, y, -1).applyMatrix4(this.camera.projectionMatrixInverse).normalize();
  }

  getRay(point: ScreenPoint): Vector3 {
    return this.getLocalRay(point).applyQuaternion(this.orientation);
  }

  pick(point: ScreenPoint): Vector3 | undefined {
    return this.system.pick(this.eye, this.getRay(point));
  }

  /** Carries the camera about a pivot, by default the planet's centre. */
  turn(rotation: Quaternion, pivot?: Vector3): void {
    if (pivot) this.eye.sub(pivot);
    this.eye.applyQuaternion(rotation);
    if (pivot) this.eye.add(pivot);
    this.orientation.premultiply(rotation);
  }

  /** Far above the highest ground it counts from that, since asking for the ground fetches its deepest page. */
  getAltitude(): number {
    const { system, eye } = this;
    const top = system.getMaximumGround();
    const aboveTop = eye.length() - top;
    return aboveTop > top - system.getMinimumGround() ? aboveTop : eye.length() - system.getCurrentGround(eye);
  }

  /** Returns whether it had to move the eye. */
  keepAboveGround(): boolean {
    const { eye, system } = this;
    const { stage } = system.engine;
    if (!this.hasGround || stage.fore.some((scene) => scene && !stage.lookOf(scene).surface.ready)) return false;
    if (!eye.lengthSq()) {
      eye.copy(this.getAxis(0, 0, FIRST_DISTANCE * system.getMaximumGround()));
      return true;
    }
    const shortfall = this.leastAltitude - this.getAltitude();
    if (!(shortfall > eye.length() * 1e-13)) return false;
    eye.setLength(eye.length() + shortfall);
    return true;
  }

  /** As close together as the ground in sight allows. */
  fitClipPlanes(): void {
    const { system, camera, planet } = this;
    if (!this.hasGround || !this.eye.lengthSq()) return;
    const floor = Math.max(0, system.getMinimumGround());
    const toHorizon = (radius: number) => Math.sqrt(Math.max(0, radius ** 2 - floor ** 2));
    const unit = planet?.matrixWorld.getMaxScaleOnAxis() ?? 1;
    const top = system.getMaximumGround();
    const near = unit * NEAR_SHARE * Math.max(this.getAltitude(), this.leastAltitude, top * 1e-9);
    const far = unit * (toHorizon(this.eye.length()) + toHorizon(top * (1 + SKY)));
    if (!(far > near) || (near === camera.near && far === camera.far)) return;
    Object.assign(camera, { near, far }).updateProjectionMatrix();
  }

  private getPlanetFromParent(): Matrix4 {
    const { camera, planet } = this;
    matrix.identity();
    planet?.updateWorldMatrix(true, false);
    camera.parent?.updateWorldMatrix(true, false);
    if (planet) matrix.copy(planet.matrixWorld).invert();
    return camera.parent ? matrix.multiply(camera.parent.matrixWorld) : matrix;
  }
}

import { MathUtils, Vector3 } from 'three';
import { rotationOf, turnBetween } from '../rotations.ts';
import type { CameraRig, ScreenPoint } from './camera-rig.ts';
import type { Moves } from './moves.ts';

const UP = new Vector3(0, 1, 0);
const FORWARD = new Vector3(0, 0, -1);
const [CLOSEST, WIDEST] = [1e-4, 1];

const wrapped = (angle: number) => Math.atan2(Math.sin(angle), Math.cos(angle));

/** Looking around from one spot, with the horizon kept level. A motion is a yaw and a pitch. */
export class PanoramaMoves implements Moves {
  private held = FORWARD;
  private point: ScreenPoint = { x: 0, y: 0 };

  constructor(private readonly rig: CameraRig) {}

  grab(point: ScreenPoint): void {
    this.point = point;
    this.held = this.getRay();
  }

  drag(point: ScreenPoint): Vector3 {
    const { held } = this;
    this.point = point;
    // First the pitch that brings the ray to the held point's height, then the yaw.
    const ray = this.getRay();
    const right = this.getLevelRight();
    const ahead = ray.dot(UP.clone().cross(right));
    const rise = Math.asin(MathUtils.clamp(held.y / Math.hypot(ahead, ray.y), -1, 1));
    const pitch = wrapped((ahead < 0 ? Math.PI - rise : rise) - Math.atan2(ray.y, ahead));
    const motion = new Vector3(0, this.pitchBy(pitch || 0), 0);
    const { x, z } = this.getRay();
    motion.x = wrapped(Math.atan2(held.x, held.z) - Math.atan2(x, z));
    this.rig.orientation.premultiply(rotationOf(UP, motion.x));
    return motion;
  }

  glide({ x, y }: Vector3): void {
    this.pitchBy(y);
    this.rig.orientation.premultiply(rotationOf(UP, x));
  }

  zoom(factor: number): void {
    const { rig } = this;
    rig.zoom = MathUtils.clamp(rig.zoom * factor, Math.min(CLOSEST, rig.zoom), Math.max(WIDEST, rig.zoom));
    this.drag(this.point);
  }

  /** There is nothing to circle, and a twist would tip the horizon. */
  orbit(): void {}

  /** The direction in the picture that the zoom draws under the pointer. */
  private getRay(): Vector3 {
    const { rig } = this;
    const offAxis = rotationOf(turnBetween(FORWARD, rig.getLocalRay(this.point)), rig.zoom);
    return FORWARD.clone().applyQuaternion(offAxis).applyQuaternion(rig.orientation);
  }

  private getLevelRight(): Vector3 {
    return this.rig.getAxis(1, 0, 0).setY(0).normalize();
  }

  /** Stops at the zenith and the nadir, and returns how far it went. */
  private pitchBy(angle: number): number {
    const { rig } = this;
    const now = Math.atan2(rig.getAxis(0, 0, -1).y, rig.getAxis(0, 1, 0).y);
    const change = MathUtils.clamp(now + angle, Math.min(now, -Math.PI / 2), Math.max(now, Math.PI / 2)) - now;
    rig.orientation.premultiply(rotationOf(this.getLevelRight(), change));
    return change;
  }
}

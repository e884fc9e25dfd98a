import { MathUtils, Vector3 } from 'three';
import { angleBetween, rotationOf, turnBetween } from '../rotations.ts';
import type { CameraRig, ScreenPoint } from './camera-rig.ts';
import type { Moves } from './moves.ts';

/** Where the eye is this level with the held point, as a slope, a pixel's drag would move it for miles. */
const GRAZING = 0.02;
/** In radii. */
const FARTHEST = 20;
const STEEPEST_TILT = MathUtils.degToRad(87);

/** Every move is a rotation or a change of height, with no latitude or longitude, so the poles are like anywhere. */
export class GlobeMoves implements Moves {
  private held?: Vector3;
  private point: ScreenPoint = { x: 0, y: 0 };

  constructor(private readonly rig: CameraRig) {}

  grab(point: ScreenPoint): void {
    this.point = point;
    this.held = this.rig.pick(point);
  }

  drag(point: ScreenPoint): Vector3 {
    const { held, point: previous } = this;
    this.point = point;
    const motion = held && !this.grazes(held) ? this.turnToHold(held) : this.turnToSlide(previous, point);
    this.glide(motion);
    return motion;
  }

  glide(motion: Vector3): void {
    this.rig.turn(rotationOf(motion));
  }

  zoom(factor: number): void {
    const { rig, held } = this;
    const { eye } = rig;
    const distance = eye.length();
    const altitude = rig.getAltitude();
    if (factor < 1 && altitude <= rig.leastAltitude * 1.001) return;
    if (held && this.grazes(held)) {
      if (factor > 1 || eye.distanceTo(held) > 4 * rig.leastAltitude) eye.lerp(held, 1 - factor);
      return;
    }

    // Sinking and then dragging keeps the horizon level, which flying along the ray would not.
    const ground = held?.length() ?? distance - altitude;
    const farthest = Math.max(distance, FARTHEST * ground);
    const nearest = ground < distance ? Math.min(distance, ground + rig.leastAltitude) : 0;
    eye.setLength(MathUtils.clamp(ground + (distance - ground) * factor, nearest, farthest));
    if (factor > 1 && ground < distance) this.recentre(ground / distance, ground / eye.length());
    // From far out, holding on would spin the place that the user is leaving round to the limb.
    const grip = factor > 1 ? 1 - MathUtils.smoothstep(eye.length() / ground, 1.5, 2.5) : 1;
    if (held) rig.turn(rotationOf(this.turnToHold(held), grip));
  }

  orbit(turn: number, tilt: number): void {
    const { rig } = this;
    const pivot = this.held ?? rig.eye.clone();
    const up = pivot.clone().normalize();
    rig.turn(rotationOf(up, -turn), pivot);

    const level = rig.getAxis(1, 0, 0).projectOnPlane(up).normalize();
    const back = rig.getAxis(0, 0, 1);
    const now = Math.atan2(up.clone().cross(back).dot(level), up.dot(back));
    const most = this.held ? STEEPEST_TILT : Math.PI / 2;
    const next = MathUtils.clamp(now + tilt, Math.min(0, now), Math.max(most, now));
    rig.turn(rotationOf(level, next - now), pivot);
  }

  private grazes(held: Vector3): boolean {
    const { eye } = this.rig;
    return Math.abs(eye.length() - held.length()) < GRAZING * eye.distanceTo(held);
  }

  /** Where the pointer's ray meets the sphere through the held point, or that sphere's limb, must turn onto it. */
  private turnToHold(held: Vector3): Vector3 {
    const { eye } = this.rig;
    const ray = this.rig.getRay(this.point);
    const [distance, radius] = [eye.length(), held.length()];
    const height = distance - radius;
    const closest = -eye.dot(ray);
    const halfChord = Math.sqrt(closest ** 2 - height * (distance + radius));
    const reach = height > 0 ? closest - halfChord : closest + halfChord;
    const arc = reach > 0 ? angleBetween(eye, eye.clone().addScaledVector(ray, reach)) : Math.acos(radius / distance);
    // Near the horizon the ground is too far to be dragged all the way in.
    const most = (1.1 * Math.abs(height)) / (GRAZING * radius);
    const under = eye.clone().applyQuaternion(rotationOf(eye.clone().cross(ray).setLength(Math.min(arc, most))));
    return turnBetween(under, held);
  }

  /** With no ground to hold, the planet still follows the pointer's motion. */
  private turnToSlide(from: ScreenPoint, to: ScreenPoint): Vector3 {
    const { rig } = this;
    const { eye } = rig;
    const { x, y } = rig.getLocalRay(from).sub(rig.getLocalRay(to));
    const up = eye.clone().normalize();
    const right = rig.getAxis(1, 0, 0);
    const reach = this.held?.distanceTo(eye) ?? rig.getAltitude();
    const shift = new Vector3().crossVectors(up, right).multiplyScalar(y).addScaledVector(right, x);
    return up.cross(shift).multiplyScalar(reach / rig.system.getMaximumGround());
  }

  /** Leaving the ground, a tilted view swings back to the planet. The arguments are its radius over the distance. */
  private recentre(before: number, after: number): void {
    const { rig } = this;
    const kept = (after * Math.asin(after)) / (before * Math.asin(before));
    rig.orientation.premultiply(rotationOf(turnBetween(rig.getAxis(0, 0, 1), rig.eye), 1 - kept));
  }
}

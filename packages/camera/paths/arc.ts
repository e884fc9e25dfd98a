import { MathUtils, Vector3 } from 'three';
import { ScmStep } from '../../core/steps/step.ts';
import { angleBetween, rotationOf, turnBetween, turnOf } from '../rotations.ts';

/** How readily a flight climbs to cover ground. At 1, its top is half as high as the way is long. */
export const CLIMB = 0.7;
/** A radian of turning counts as this many altitudes flown. */
const TURN_WEIGHT = 2;

/**
 * The plain way from one step to the next, at a steady apparent speed. Seen from the side it is a geodesic of the
 * half-plane in which lengths count in altitudes (van Wijk and Nuij, "Smooth and efficient zooming and panning"), so
 * it slows near the ground and climbs to go far. Seen from above it is a great circle.
 */
export class Arc {
  /** In altitudes flown and radians turned. */
  readonly length: number;
  private readonly altitude: number;
  private readonly descent: number;
  private readonly start: number;
  private readonly span: number;
  /** Rotations, each as its axis times its angle: over the planet, and then of the camera and the light in place. */
  private readonly travel: Vector3;
  private readonly turn: Vector3;
  private readonly lightTurn?: Vector3;

  /** `floors` are the radii that the two steps' altitudes count from. */
  constructor(
    readonly from: ScmStep,
    readonly to: ScmStep,
    private readonly floors: [number, number],
    private readonly climb: number,
  ) {
    const turnAcross = (a: Vector3, b: Vector3, hint: Vector3) => {
      // Between opposite points every way is as short.
      if (angleBetween(a, b) < Math.PI - 1e-9) return turnBetween(a, b);
      const axes = [hint, new Vector3(1, 0, 0), new Vector3(0, 1, 0)].map((each) => each.clone().projectOnPlane(a));
      return (axes.find((axis) => axis.length() > 0.1) as Vector3).setLength(Math.PI);
    };
    const top = new Vector3(0, 1, 0).applyQuaternion(from.orientation);
    this.travel = turnAcross(from.position, to.position, top);
    const back = rotationOf(this.travel, -1);
    this.turn = turnOf(from.orientation.clone().invert().multiply(back).multiply(to.orientation));
    // A light that differs travels with the camera, so that the way between two lit places is lit too.
    if (angleBetween(from.light, to.light) > 1e-9) {
      this.lightTurn = turnAcross(from.light, to.light.clone().applyQuaternion(back), from.position);
    }

    const [first, last] = [from.distance - floors[0], to.distance - floors[1]];
    const way = Math.max(climb * this.travel.length() * Math.max(...floors), 1e-7 * Math.min(first, last));
    const rise = (last - first) * (last + first);
    this.altitude = first;
    this.descent = Math.log(last / first);
    this.start = -Math.asinh((rise + way ** 2) / (2 * first * way));
    this.span = -Math.asinh((rise - way ** 2) / (2 * last * way)) - this.start;
    this.length = Math.hypot(
      this.span + TURN_WEIGHT * this.travel.length(),
      TURN_WEIGHT * this.turn.length(),
      TURN_WEIGHT * (this.lightTurn?.length() ?? 0),
      Math.log(to.zoom / from.zoom),
    );
  }

  /** `part` is from 0 to 1. */
  altitudeAt(part: number): number {
    return this.altitudeAlong(this.shareAt(part));
  }

  stepAt(part: number): ScmStep {
    const { from, to, lightTurn } = this;
    const share = this.shareAt(part);
    const progress = this.progressAlong(share);
    const altitude = this.altitudeAlong(share);
    const carry = rotationOf(this.travel, progress);

    const step = new ScmStep({ position: from.position, light: from.light });
    step.position.applyQuaternion(carry);
    step.distance = MathUtils.lerp(...this.floors, progress) + altitude;
    step.orientation.copy(carry).multiply(from.orientation).multiply(rotationOf(this.turn, share));
    step.zoom = from.zoom * (to.zoom / from.zoom) ** share;
    if (lightTurn) step.light.applyQuaternion(rotationOf(lightTurn, share)).applyQuaternion(carry);

    // The higher it climbs above its ends, the more it looks down, or the planet would drop out of sight.
    const lookDown = (1 - (this.altitude * Math.exp(share * this.descent)) / altitude) ** 2;
    const behind = new Vector3(0, 0, 1).applyQuaternion(step.orientation);
    // A camera that looks straight up has no shortest way down, so there the pull lets go.
    const grip = MathUtils.smoothstep(behind.dot(step.position), -1, -0.3);
    step.orientation.premultiply(rotationOf(turnBetween(behind, step.position), lookDown * grip));
    return step;
  }

  /** These take a share of the geodesic's length. */
  private altitudeAlong(share: number): number {
    return (this.altitude * Math.cosh(this.start)) / Math.cosh(this.start + share * this.span);
  }

  private progressAlong(share: number): number {
    const { start, span } = this;
    const covered = (part: number) => Math.sinh(part * span) / Math.cosh(start + part * span);
    return span > 0 ? covered(share) / covered(1) : share;
  }

  /** From high up, the planet's own turning is what looks fast, so that takes its time too. */
  private shareAt(part: number): number {
    const turning = TURN_WEIGHT * this.travel.length();
    if (!this.climb || part <= 0 || part >= 1) return part;
    let [low, high] = [0, 1];
    while (high - low > Number.EPSILON) {
      const share = (low + high) / 2;
      if (this.span * (share - part) + turning * (this.progressAlong(share) - part) < 0) low = share;
      else high = share;
    }
    return low;
  }
}

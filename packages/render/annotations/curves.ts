// Lines and circles on the unit sphere, as curves that can be halved until they are straight enough.
import { MathUtils, Vector3 } from 'three';

const { DEG2RAD } = MathUtils;
const [first, last, between] = [new Vector3(), new Vector3(), new Vector3()];

export interface Curve {
  /** The parameter runs from 0 to here. */
  readonly end: number;
  /** Of a ball that holds all of it. */
  readonly centre: Vector3;
  readonly reach: number;
  pointAt(t: number, target: Vector3): Vector3;
  /** Where to halve a span that is the whole curve, or that came from halving. */
  middle(from: number, to: number): number;
  /** No point of such a span lies further than this from its chord. */
  deviation(from: number, to: number): number;
}

export class Circle implements Curve {
  readonly end = 2 * Math.PI;
  readonly centre: Vector3;
  readonly reach: number;
  private readonly east: Vector3;
  private readonly north: Vector3;

  /** `angle` is its radius, seen from the centre of the sphere. */
  constructor(direction: Vector3, angle: number) {
    this.reach = Math.sin(angle);
    this.centre = direction.clone().multiplyScalar(Math.cos(angle));
    this.east = new Vector3(direction.z, 0, -direction.x).setLength(this.reach);
    this.north = direction.clone().cross(this.east);
  }

  pointAt(t: number, target: Vector3): Vector3 {
    return target.copy(this.centre).addScaledVector(this.east, Math.cos(t)).addScaledVector(this.north, Math.sin(t));
  }

  middle(from: number, to: number): number {
    return (from + to) / 2;
  }

  deviation(from: number, to: number): number {
    return this.reach * Math.min(2, (to - from) ** 2 / 8);
  }
}

function distanceToChord(point: Vector3, from: Vector3, chord: Vector3): number {
  const share = MathUtils.clamp(point.sub(from).dot(chord) / chord.lengthSq() || 0, 0, 1);
  return point.addScaledVector(chord, -share).length();
}

/** Each whole parameter is a vertex. Between two, latitude and longitude change evenly. */
export class Polyline implements Curve {
  readonly end: number;
  readonly centre = new Vector3();
  readonly reach: number;
  /** For each span of several edges, at the vertex that halves it. */
  private readonly deviations: Float64Array;

  constructor(private readonly degrees: number[]) {
    this.end = degrees.length / 2 - 1;
    this.deviations = new Float64Array(this.end);
    const deviation = this.measure(0, this.end);
    this.centre.lerpVectors(this.pointAt(0, first), this.pointAt(this.end, last), 0.5);
    this.reach = first.distanceTo(last) / 2 + deviation;
  }

  pointAt(t: number, target: Vector3): Vector3 {
    const { degrees } = this;
    const edge = Math.min(this.end - 1, Math.floor(t));
    const lat = DEG2RAD * MathUtils.lerp(degrees[2 * edge], degrees[2 * edge + 2], t - edge);
    const lon = DEG2RAD * MathUtils.lerp(degrees[2 * edge + 1], degrees[2 * edge + 3], t - edge);
    return target.set(Math.cos(lat) * Math.sin(lon), Math.sin(lat), Math.cos(lat) * Math.cos(lon));
  }

  middle(from: number, to: number): number {
    return to - from > 1 ? (from + to) >> 1 : (from + to) / 2;
  }

  deviation(from: number, to: number): number {
    if (to - from > 1) return this.deviations[this.middle(from, to)];
    const { degrees } = this;
    const at = 2 * Math.floor(from);
    const turn = Math.abs(degrees[at + 2] - degrees[at]) + Math.abs(degrees[at + 3] - degrees[at + 1]);
    return (DEG2RAD * turn * (to - from)) ** 2 / 8;
  }

  /** A span strays by at most what its middle vertex does, plus what the worse half does from its own chord. */
  private measure(from: number, to: number): number {
    if (to - from <= 1) return this.deviation(from, to);
    const middle = this.middle(from, to);
    const worst = Math.max(this.measure(from, middle), this.measure(middle, to));
    const chord = this.pointAt(to, last).sub(this.pointAt(from, first));
    this.deviations[middle] = worst + distanceToChord(this.pointAt(middle, between), first, chord);
    return this.deviations[middle];
  }
}

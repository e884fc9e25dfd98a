import { Quaternion, Vector3 } from 'three';
import { toVector, type VectorLike } from '../../cube/index.ts';

/** A cross-fade under way: the scenes being faded to, and their share of the picture. */
export interface StepFade {
  foreground: string;
  background: string;
  share: number;
}

export interface ScmStepOptions {
  name?: string;
  foreground?: string;
  background?: string;
  /** From the planet's centre. Its length is the distance, unless `distance` is given. */
  position?: VectorLike;
  distance?: number;
  /** A `Quaternion`, or x, y, z and w in an array. */
  orientation?: Readonly<{ x: number; y: number; z: number; w: number }> | ArrayLike<number>;
  light?: VectorLike;
  speed?: number;
  tension?: number;
  bias?: number;
  zoom?: number;
  time?: number;
  fade?: Partial<StepFade>;
}

/** Leaves a value of length 1 untouched, so that a saved step reads back exactly. */
function unit<T extends Vector3 | Quaternion>(value: T, fallback: () => T): T {
  const length = value.length();
  if (!length) return fallback();
  if (Math.abs(length - 1) > 1e-15) value.normalize();
  return value;
}

const plusZ = () => new Vector3(0, 0, 1);

/** A camera, a light and the scenes to show: a named place, or one point of a path. */
export class ScmStep {
  name: string;
  foreground: string;
  background: string;
  /** The unit vector from the planet's centre to the camera. */
  position: Vector3;
  distance: number;
  /** The camera looks along its -Z. */
  orientation: Quaternion;
  /** The unit vector towards the light, in the planet's frame. */
  light: Vector3;
  speed: number;
  tension: number;
  bias: number;
  zoom: number;
  /** Seconds into its path. Between steps without times, the way sets the pace. */
  time?: number;
  fade?: StepFade;

  constructor(options: ScmStepOptions = {}) {
    const { position = [0, 0, 0], orientation: turn = [0, 0, 0, 1], light = [0, 0, 1] } = options;
    const place = toVector(position);
    const orientation = 'w' in turn ? new Quaternion(turn.x, turn.y, turn.z, turn.w) : new Quaternion().fromArray(turn);
    this.name = options.name ?? '';
    this.foreground = options.foreground ?? '';
    this.background = options.background ?? '';
    this.distance = options.distance ?? place.length();
    this.position = unit(place, plusZ);
    this.orientation = unit(orientation, () => new Quaternion());
    this.light = unit(toVector(light), plusZ);
    this.speed = options.speed ?? 1;
    this.tension = options.tension ?? 0;
    this.bias = options.bias ?? 0;
    this.zoom = options.zoom ?? 1;
    this.time = options.time;
    this.fade = options.fade && { foreground: '', background: '', share: 0, ...options.fade };
  }
}

/** Steps to be played in order. */
export interface ScmPath {
  name: string;
  steps: ScmStep[];
}

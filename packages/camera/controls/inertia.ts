import { Vector3 } from 'three';
import type { Moves } from './moves.ts';

/** A release takes its speed from the drag's last moments. All times are milliseconds. */
const SPEED_WINDOW = 100;
const GLIDE_DECAY = 300;
const ZOOM_DECAY = 70;
/** A motion ends after this many of its decay times. */
const LIFE = 6;

/** The share of a decaying motion that is done by some age. It depends on the clock alone, not on the frame rate. */
const doneBy = (age: number, decay: number) => Math.expm1(-Math.min(LIFE, age / decay)) / Math.expm1(-LIFE);

/** What goes on after the hand has stopped: the glide of a thrown globe, and the easing of a wheel's notches. */
export class Inertia {
  private samples: { time: number; motion: Vector3 }[] = [];
  private motion?: { start: number; decay: number; done: number; zoom: number; glide?: Vector3 };

  constructor(private readonly now: () => number) {}

  /** `time` is the input event's own, which does not suffer from slow frames. */
  track(time: number, motion = new Vector3()): void {
    this.samples = [...this.samples.filter((sample) => sample.time >= time - SPEED_WINDOW), { time, motion }];
  }

  /** Returns whether anything was thrown. */
  release(time: number): boolean {
    const [first, ...rest] = this.samples.splice(0).filter((sample) => sample.time >= time - SPEED_WINDOW);
    const glide = rest.reduce((sum, { motion }) => sum.add(motion), new Vector3());
    if (!glide.lengthSq()) return false;
    glide.multiplyScalar(GLIDE_DECAY / Math.max(16, time - first.time));
    this.motion = { start: this.now(), decay: GLIDE_DECAY, done: 0, zoom: 0, glide };
    return true;
  }

  addZoom(factor: number): void {
    const left = this.motion ? this.motion.zoom * (1 - this.motion.done) : 0;
    this.motion = { start: this.now(), decay: ZOOM_DECAY, done: 0, zoom: left + Math.log(factor) };
  }

  stop(): void {
    this.motion = undefined;
    this.samples = [];
  }

  /** Returns whether a motion was under way. */
  advance(moves: Moves): boolean {
    const { motion } = this;
    if (!motion) return false;
    const done = doneBy(this.now() - motion.start, motion.decay);
    if (motion.glide) moves.glide(motion.glide.clone().multiplyScalar(done - motion.done));
    else moves.zoom(Math.exp(motion.zoom * (done - motion.done)));
    motion.done = done;
    if (done === 1) this.motion = undefined;
    return true;
  }
}

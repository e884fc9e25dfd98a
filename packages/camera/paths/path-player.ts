import { EventDispatcher, MathUtils } from 'three';
import type { ScmStep } from '../../core/steps/step.ts';
import type { GlobeControls, Pilot } from '../controls/globe-controls.ts';
import { LookAhead, VIEW_SECONDS, VIEWS } from './look-ahead.ts';
import { Timeline } from './timeline.ts';

export interface PathPlayerEventMap {
  /** The time, the duration or `playing` has changed. */
  change: object;
  /** Playing has stopped: at the end of the path, or else by `pause` or the user's hand. */
  stop: { finished: boolean };
}

/** Plays steps by the clock of the controls, in their `update`. docs/paths-and-films.md describes each member. */
export class PathPlayer extends EventDispatcher<PathPlayerEventMap> {
  /** Seconds of the path in a second of the clock. Below 0 it plays backwards. */
  rate = 1;
  loop = false;
  /** Whether the pages of the coming views are requested early. */
  lookAhead = true;
  /** Resolves when the ground along the path has been read. Until then the times may change, and playing waits. */
  readonly ready: Promise<void>;
  private readonly timeline: Timeline;
  private readonly ahead: LookAhead;
  private readonly pilot: Pilot = { advance: () => this.advance(), interrupt: () => this.stopped(false) };
  private surveyed = false;
  private position = 0;
  private lastClock = 0;

  /** By default it plays the system's queue, as that is now. */
  constructor(
    private readonly controls: GlobeControls,
    steps: readonly ScmStep[] = controls.system.getQueue(),
  ) {
    super();
    this.timeline = new Timeline(controls.system, [...steps]);
    this.ahead = new LookAhead(controls.system);
    this.ready = this.timeline.survey().then(() => {
      this.surveyed = true;
      this.lastClock = controls.now();
      this.position = Math.min(this.position, this.duration);
      if (this.playing) controls.takeOver(this.pilot);
      this.dispatchEvent({ type: 'change' });
    });
  }

  /** In seconds, as are all times. */
  get duration(): number {
    return this.timeline.duration;
  }

  get time(): number {
    return this.position;
  }

  get playing(): boolean {
    return this.controls.pilot === this.pilot;
  }

  getStepTime(index: number): number | undefined {
    return this.timeline.timeOf(index);
  }

  /** What playing shows at some time. */
  getStepAt(time: number): ScmStep {
    return this.timeline.stepAt(time);
  }

  /** At the end, it starts again. */
  play(): void {
    if (this.playing || !this.timeline.steps.length) return;
    if (this.isAtEnd) this.position = this.rate < 0 ? this.duration : 0;
    this.lastClock = this.controls.now();
    this.controls.takeOver(this.pilot);
    this.dispatchEvent({ type: 'change' });
  }

  pause(): void {
    if (this.playing) this.controls.takeOver();
  }

  seek(time: number): void {
    if (!this.timeline.steps.length) return;
    if (!this.playing) this.controls.takeOver();
    this.lastClock = this.controls.now();
    this.moveTo(time);
  }

  private get isAtEnd(): boolean {
    return this.rate < 0 ? this.position <= 0 : this.position >= this.duration;
  }

  private wrap(time: number): number {
    const { duration } = this;
    return this.loop && duration ? MathUtils.euclideanModulo(time, duration) : time;
  }

  private moveTo(time: number): void {
    this.position = MathUtils.clamp(time, 0, this.duration) || 0;
    this.controls.show(this.getStepAt(this.position));
    this.dispatchEvent({ type: 'change' });
  }

  private advance(): void {
    if (!this.surveyed) return;
    const clock = this.controls.now();
    const elapsed = (clock - this.lastClock) / 1000;
    this.lastClock = clock;
    this.moveTo(this.wrap(this.position + this.rate * elapsed));
    if (!this.playing) return;
    if (this.isAtEnd && !(this.loop && this.duration)) {
      this.controls.pilot = undefined;
      this.stopped(true);
    } else if (this.lookAhead && this.rate) this.foresee();
    else this.ahead.clear();
  }

  /** The coming views lie on a fixed grid of times, so that each is planned anew only now and then. */
  private foresee(): void {
    const spacing = VIEW_SECONDS * this.rate;
    const next = Math.floor(this.position / spacing) + 1;
    const times = Array.from({ length: VIEWS }, (_, i) => (next + i) * spacing);
    const within = times.map((time) => MathUtils.clamp(this.wrap(time), 0, this.duration));
    this.ahead.update([...new Set(within)], this.controls.camera, (time) => this.getStepAt(time));
  }

  private stopped(finished: boolean): void {
    this.ahead.clear();
    this.dispatchEvent({ type: 'change' });
    this.dispatchEvent({ type: 'stop', finished });
  }
}

import { ScmStep } from '../../core/steps/step.ts';
import type { GlobeControls } from '../controls/globe-controls.ts';
import { stepError } from './step-error.ts';

/** No frame for this long means that the camera stood still, and not that the frame was slow. */
const IDLE_SECONDS = 0.5;
const FRAME_SECONDS = 1 / 30;

/** Notes what is shown in each `update` of the controls, and when. Frames in which nothing changes take no room. */
export class PathRecorder {
  private recorded: ScmStep[] = [];
  private startClock?: number;
  private lastSeen = 0;

  constructor(private readonly controls: GlobeControls) {}

  get recording(): boolean {
    return this.startClock !== undefined;
  }

  /** The recording so far, or the last one. */
  get steps(): readonly ScmStep[] {
    return this.recorded;
  }

  /** Begins a new recording. */
  start(): void {
    this.startClock = this.controls.now();
    this.lastSeen = 0;
    this.recorded = [Object.assign(this.controls.getStep(), { time: 0 })];
    this.controls.addEventListener('update', this.capture);
  }

  stop(): ScmStep[] {
    if (this.recording) {
      this.capture();
      this.holdUntil(this.lastSeen);
    }
    this.startClock = undefined;
    this.controls.removeEventListener('update', this.capture);
    return [...this.recorded];
  }

  private readonly capture = (): void => {
    const { recorded, lastSeen } = this;
    const time = Math.max(lastSeen, (this.controls.now() - (this.startClock ?? 0)) / 1000);
    const step = Object.assign(this.controls.getStep(), { time });
    this.lastSeen = time;
    if (stepError(step, recorded[recorded.length - 1], step.distance || 1) < 1e-13) return;
    this.holdUntil(time - lastSeen > IDLE_SECONDS ? time - FRAME_SECONDS : lastSeen);
    // Of two steps at one time, only the later could be played.
    if (recorded[recorded.length - 1].time === time) recorded.pop();
    recorded.push(step);
  };

  /** Repeats the last step, so that a pause is played as one and not as a slow drift. */
  private holdUntil(time: number): void {
    const last = this.recorded[this.recorded.length - 1];
    if (time > (last.time ?? 0)) this.recorded.push(new ScmStep({ ...last, time }));
  }
}

import { ScmStep } from '../../core/steps/step.ts';
import type { System } from '../../core/system.ts';
import { Arc, CLIMB } from './arc.ts';
import { Bodies } from './bodies.ts';
import { arcVelocity, Leg, type Lift, liftAt } from './leg.ts';
import { sameScenes } from './scene-mix.ts';
import { type Change, mix, NO_CHANGE } from './step-change.ts';

/** Steps this close in time are frames of a recording: nothing is planned between them. */
const FRAME_SECONDS = 0.25;
/** For steps without times. */
const [LEAST_SECONDS, SECONDS_PER_LENGTH] = [2, 0.8];
const SLOWEST = 0.01;
/** In radii: the least altitude that a pace is set by, where the ground is known and where it is not. */
const [LOWEST_SURVEYED, LOWEST] = [1e-7, 1e-4];
const SURVEY_POINTS = 96;
const KEPT_LEGS = 256;

const speedOf = (step: ScmStep) => Math.max(0, step.speed);

/** The seconds between two steps, if they say. */
function gapBetween(from: ScmStep, to: ScmStep): number | undefined {
  const gap = (to.time ?? Number.NaN) - (from.time ?? Number.NaN);
  return gap >= 0 ? gap : undefined;
}

/** A path as a function of time. */
export class Timeline {
  private readonly bodies: Bodies;
  /** The steps and the waypoints between them. Leg i runs from knot i to the next. */
  private knots: ScmStep[] = [];
  private knotOfStep: number[] = [];
  private times: number[] = [];
  /** Each leg's seconds at speed 1. */
  private seconds: number[] = [];
  private readonly legs = new Map<number, Leg>();
  private readonly grounds = new Map<ScmStep, number>();
  private readonly lifts = new Map<number, Lift[]>();

  constructor(
    private readonly system: System,
    readonly steps: readonly ScmStep[],
  ) {
    this.bodies = new Bodies(system);
    this.layOut();
  }

  get duration(): number {
    return this.times.at(-1) ?? 0;
  }

  timeOf(step: number): number | undefined {
    return this.times[this.knotOfStep[step]];
  }

  /** At a step's own time, exactly that step. */
  stepAt(time: number): ScmStep {
    const { times, knots } = this;
    let [low, high] = [0, times.length];
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if (times[middle] <= time) low = middle;
      else high = middle;
    }
    if (high >= times.length || !(time > times[low])) return new ScmStep(knots[low]);
    const part = (time - times[low]) / (times[high] - times[low]);
    const step = this.getLeg(low).stepAt(part);
    step.distance += liftAt(this.lifts.get(low) ?? [], part);
    return step;
  }

  /** Reads the ground along the way, paces flights by their true altitude, and lifts them over mountains. */
  async survey(): Promise<void> {
    const { steps, bodies, grounds } = this;
    await this.system.ready();
    const isPlanned = (i: number) => steps[i] && steps[i + 1] && !this.isFrame(steps[i], steps[i + 1]);
    const ends = steps.filter((_, i) => isPlanned(i - 1) || isPlanned(i));
    await Promise.all(ends.map(async (step) => grounds.set(step, await bodies.groundUnder(step))));
    this.layOut();
    const planned = [...this.seconds.keys()].filter((i) => !this.isFrame(this.knots[i], this.knots[i + 1]));
    for (const i of planned) this.lifts.set(i, await this.findLifts(this.getLeg(i)));
  }

  private isFrame(from: ScmStep, to: ScmStep): boolean {
    return (gapBetween(from, to) ?? Infinity) <= FRAME_SECONDS;
  }

  private layOut(): void {
    const { steps } = this;
    this.legs.clear();
    [this.knots, this.times, this.knotOfStep, this.seconds] = steps.length
      ? [[steps[0]], [0], [0], []]
      : [[], [], [], []];
    const { knots, times } = this;
    const add = (step: ScmStep, seconds: number) => {
      const speed = (speedOf(knots[knots.length - 1]) + speedOf(step)) / 2;
      times.push(this.duration + seconds / Math.max(SLOWEST, speed));
      this.seconds.push(seconds);
      knots.push(step);
    };
    for (let i = 1; i < steps.length; i++) {
      const [from, to] = [steps[i - 1], steps[i]];
      const gap = gapBetween(from, to);
      if (gap !== undefined && (gap <= FRAME_SECONDS || sameScenes(from, to))) add(to, gap);
      else {
        const stops = [from, ...this.bodies.waypoints(from, to), to];
        for (const waypoint of stops.slice(1, -1)) waypoint.time = undefined;
        const own = stops
          .slice(1)
          .map((stop, k) => Math.max(LEAST_SECONDS, SECONDS_PER_LENGTH * this.getArc(stops[k], stop).length));
        const stretch = gap === undefined ? 1 : gap / own.reduce((sum, each) => sum + each);
        for (const [k, seconds] of own.entries()) add(stops[k + 1], seconds * stretch);
      }
      this.knotOfStep.push(knots.length - 1);
    }
  }

  private getArc(from: ScmStep, to: ScmStep): Arc {
    const radii = [from, to].map((step) => this.bodies.radiusOf(step));
    const radius = Math.max(...radii);
    if (!radius) return new Arc(from, to, [-1, -1], 0);
    // A panorama looks the same from anywhere, so the camera stays by the planet while that fades.
    const standAt = ({ position, distance }: ScmStep, step: ScmStep) => new ScmStep({ ...step, position, distance });
    const ends = [radii[0] ? from : standAt(to, from), radii[1] ? to : standAt(from, to)] as const;
    // Steps with times keep a shape that needs no pages, so that thinning can foresee it.
    const surveyed = gapBetween(from, to) === undefined && radii[0] === radii[1];
    const [first, last] = ends.map((step) => {
      const ground = surveyed ? this.grounds.get(step) : undefined;
      return Math.min(ground ?? radius, step.distance - radius * (ground ? LOWEST_SURVEYED : LOWEST));
    });
    return new Arc(...ends, [first, last], this.isFrame(from, to) ? 0 : CLIMB);
  }

  private getLeg(i: number): Leg {
    const { legs, knots, times } = this;
    let leg = legs.get(i);
    if (!leg) {
      const [leaving, arriving] = [i, i + 1].map((knot) => mix(this.getVelocity(knot), times[i + 1] - times[i]));
      leg = new Leg(this.getArc(knots[i], knots[i + 1]), [leaving, arriving]);
      if (legs.size >= KEPT_LEGS) legs.clear();
      legs.set(i, leg);
    }
    return leg;
  }

  /** Per second. The legs on both sides of a knot share it, which is what makes the motion smooth. */
  private getVelocity(knot: number): Change {
    const { knots, seconds } = this;
    const step = knots[knot];
    const [before, after] = [knot - 1, knot].map((i) => (seconds[i] ? this.getArc(knots[i], knots[i + 1]) : undefined));
    const arc = before ?? after;
    // Between two equal steps the camera stands still.
    if (!arc || [before, after].some((each) => each && each.length < 1e-6)) return NO_CHANGE;
    const pace = speedOf(step) * (1 - step.tension);
    if (before && after) {
      const both = mix(arcVelocity(before, 1), 1 + step.bias, arcVelocity(after, 0), 1 - step.bias);
      return mix(both, pace / (seconds[knot - 1] + seconds[knot]));
    }
    // A recording may start and end in motion. A flight does so at rest.
    const end = before ? 1 : 0;
    return step.time === undefined ? NO_CHANGE : mix(arcVelocity(arc, end), pace / seconds[knot - end]);
  }

  private async findLifts(leg: Leg): Promise<Lift[]> {
    const parts = Array.from({ length: SURVEY_POINTS + 1 }, (_, k) => k / SURVEY_POINTS);
    const clearances = await Promise.all(
      parts.map(async (part) => {
        const step = leg.stepAt(part);
        return step.distance - (await this.bodies.groundUnder(step));
      }),
    );
    const margin = Math.min(clearances[0], clearances[SURVEY_POINTS]) / 2;
    const lifts: Lift[] = [];
    while (lifts.length < SURVEY_POINTS) {
      const shortfalls = parts.map((part, k) => (part % 1 ? margin - clearances[k] - liftAt(lifts, part) : 0));
      const height = Math.max(...shortfalls);
      if (!(height > Math.abs(margin) * 1e-3)) break;
      lifts.push({ at: parts[shortfalls.indexOf(height)], height: height + Math.abs(margin) / 2 });
    }
    return lifts;
  }
}

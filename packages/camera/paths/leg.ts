import { MathUtils } from 'three';
import type { ScmStep } from '../../core/steps/step.ts';
import type { Arc } from './arc.ts';
import { mixScenes } from './scene-mix.ts';
import { apparent, applyApparent, type Change, changeBetween, dot, mix } from './step-change.ts';

const NUDGE = 1e-4;

/** A smooth rise over high ground, greatest at some share of a leg's time and nothing at its ends. */
export interface Lift {
  at: number;
  height: number;
}

export const liftAt = (lifts: Lift[], part: number): number =>
  lifts.reduce(
    (sum, { at, height }) => sum + height * MathUtils.smoothstep(Math.min(part / at, (1 - part) / (1 - at)), 0, 1),
    0,
  );

/** An arc's velocity at its start or its end, were it to take one unit of time. */
export function arcVelocity(arc: Arc, end: number): Change {
  const nudge = end ? -NUDGE : NUDGE;
  const [here, near, further] = [0, 1, 2].map((count) => arc.stepAt(end + count * nudge));
  return mix(changeBetween(here, near), 2 / nudge, changeBetween(here, further), -0.5 / nudge);
}

/**
 * An arc, bent so that it leaves and arrives with given velocities. The part of each that lies along the arc changes
 * only the pace. The rest is added as a Hermite curve, so that between close steps the whole is a plain Hermite curve.
 */
export class Leg {
  private readonly paces: number[] = [];
  private readonly swerves: Change[] = [];

  constructor(
    readonly arc: Arc,
    velocities: [Change, Change],
  ) {
    for (const [end, { distance }] of [arc.from, arc.to].entries()) {
      const [wanted, own] = [velocities[end], arcVelocity(arc, end)].map((velocity) =>
        apparent(velocity, arc.altitudeAt(end), distance),
      );
      // Beyond 3, a cubic runs backwards.
      this.paces[end] = MathUtils.clamp(dot(wanted, own) / dot(own, own) || 0, 0, 3);
      this.swerves[end] = mix(wanted, 1, own, -this.paces[end]);
    }
  }

  /** `part` is the share of the leg's time. */
  stepAt(part: number): ScmStep {
    const { arc, paces, swerves } = this;
    const leaving = part * (1 - part) ** 2;
    const arriving = part ** 2 * (part - 1);
    const share = MathUtils.smoothstep(part, 0, 1) + leaving * paces[0] + arriving * paces[1];
    const step = arc.stepAt(share);
    applyApparent(step, mix(swerves[0], leaving, swerves[1], arriving), arc.altitudeAt(share));
    mixScenes(arc.from, arc.to, part, step);
    return step;
  }
}

import { ScmStep } from '../../core/steps/step.ts';
import type { System } from '../../core/system.ts';
import { Bodies } from './bodies.ts';
import { stepError } from './step-error.ts';
import { Timeline } from './timeline.ts';

/**
 * Chooses key steps that, when played, pass every given step at its time within `tolerance`: a share of the altitude
 * and of the zoom and fade, and radians for the camera and the light.
 */
export async function thinPath(system: System, steps: readonly ScmStep[], tolerance = 0.01): Promise<ScmStep[]> {
  if (!(tolerance >= 0)) throw new RangeError(`tolerance must be 0 or more, not ${tolerance}.`);
  const original = new Timeline(system, steps);
  await original.survey();
  const timed = steps.map(
    (step, i) => new ScmStep({ ...step, time: original.timeOf(i), speed: 1, tension: 0, bias: 0 }),
  );
  if (timed.length < 3) return timed;
  const bodies = new Bodies(system);
  const altitudes = await Promise.all(
    timed.map(async (step) => Math.abs(step.distance - (await bodies.groundUnder(step))) || 1),
  );

  /** For each gap between keys, the step that is missed by most, if that is too much. */
  const findMisses = (keys: number[], timeline: Timeline) =>
    keys.slice(1).flatMap((next, k) => {
      let worst = { error: tolerance, index: [] as number[] };
      for (let i = keys[k] + 1; i < next; i++) {
        const error = stepError(timed[i], timeline.stepAt(timed[i].time ?? 0), altitudes[i]);
        // A new key bends the curve on both sides, so one in the middle of a gap does more good than one at its edge.
        const weight = Math.sqrt(Math.min(i - keys[k], next - i));
        if (error > tolerance && error * weight > worst.error) worst = { error: error * weight, index: [i] };
      }
      return worst.index;
    });

  for (let keys = [0, timed.length - 1]; ; ) {
    const thinned = keys.map((i) => timed[i]);
    const timeline = new Timeline(system, thinned);
    let misses = findMisses(keys, timeline);
    if (!misses.length) {
      // Only now is it worth seeing whether playing would lift the path over a mountain.
      await timeline.survey();
      misses = findMisses(keys, timeline);
    }
    if (!misses.length) return thinned;
    keys = keys.concat(misses).sort((a, b) => a - b);
  }
}

import { ScmStep } from './step.ts';

export const clampToQueue = (queue: ScmStep[], t: number): number => Math.max(0, Math.min(queue.length - 1, t)) || 0;

/** The Hermite curve from the second of four steps to the third, as a weight for each step's values. */
function hermiteWeights(from: ScmStep, to: ScmStep, t: number): number[] {
  const arrive = t * t * (3 - 2 * t);
  const leaving = (t * (1 - t) ** 2 * (1 - from.tension)) / 2;
  const arriving = (t * t * (t - 1) * (1 - to.tension)) / 2;
  const before = leaving * (1 + from.bias);
  const across = arrive + leaving * (1 - from.bias) + arriving * (1 + to.bias);
  const after = arriving * (1 - to.bias);
  return [-before, 1 + before - across, across - after, after];
}

/** The step at a fractional place in the queue. It keeps the names of the step before it. */
export function blendSteps(queue: ScmStep[], place: number): ScmStep {
  const t = clampToQueue(queue, place);
  const index = Math.floor(t);
  if (t === index) return new ScmStep(queue[index]);

  const [from, to] = [queue[index], queue[index + 1]];
  const steps = [queue[index - 1] ?? from, from, to, queue[index + 2] ?? to];
  const weights = hermiteWeights(from, to, t - index);
  // A missing neighbour is twice the end step less the one next to it.
  const extrapolate = (missing: number, end: number, inner: number) => {
    weights[end] += weights[missing];
    weights[inner] -= weights[missing];
  };
  if (index === 0) extrapolate(0, 1, 2);
  if (index + 2 === queue.length) extrapolate(3, 2, 1);

  // A quaternion equals its negation: take the one nearer its predecessor.
  const signs = [1];
  for (let i = 1; i < 4; i++)
    signs[i] = signs[i - 1] * (steps[i].orientation.dot(steps[i - 1].orientation) < 0 ? -1 : 1);

  const mix = (value: (step: ScmStep, i: number) => number) =>
    steps.reduce((sum, step, i) => sum + weights[i] * value(step, i), 0);
  const axes = ['x', 'y', 'z'] as const;
  return new ScmStep({
    ...from,
    time: undefined,
    position: axes.map((axis) => mix((step) => step.position[axis])),
    light: axes.map((axis) => mix((step) => step.light[axis])),
    orientation: [...axes, 'w' as const].map((axis) => mix((step, i) => signs[i] * signs[1] * step.orientation[axis])),
    distance: mix((step) => step.distance),
    speed: mix((step) => step.speed),
    tension: mix((step) => step.tension),
    bias: mix((step) => step.bias),
    zoom: mix((step) => step.zoom),
  });
}

import { MathUtils } from 'three';
import type { ScmStep } from '../../core/steps/step.ts';

type Scenes = Pick<ScmStep, 'foreground' | 'background'>;

export const sameScenes = (a: Scenes, b: Scenes): boolean =>
  a.foreground === b.foreground && a.background === b.background;

/** How much of a step's picture comes from these scenes. */
export function shareOf(step: ScmStep, scenes: Scenes): number {
  const share = step.fade?.share ?? 0;
  return (sameScenes(step, scenes) ? 1 - share : 0) + (step.fade && sameScenes(step.fade, scenes) ? share : 0);
}

/** Gives `target` the scenes at some share of the time from one step to the next. */
export function mixScenes(from: ScmStep, to: ScmStep, part: number, target: ScmStep): void {
  // A step that was recorded in mid-fade says which two sides there are.
  const fading = from.fade ? from : to.fade ? to : undefined;
  const [first, second] = [fading ?? from, fading?.fade ?? to];
  const eased = fading ? part : MathUtils.smoothstep(part, 0, 1);
  const share = sameScenes(first, second) ? 0 : MathUtils.lerp(shareOf(from, second), shareOf(to, second), eased);
  ({ foreground: target.foreground, background: target.background } = share < 1 ? first : second);
  const { foreground, background } = second;
  target.fade = share > 0 && share < 1 ? { foreground, background, share } : undefined;
}

import { Vector3 } from 'three';
import type { Surface } from '../../core/scenes/surface.ts';
import { ScmStep } from '../../core/steps/step.ts';
import type { System } from '../../core/system.ts';
import { rotationOf, turnBetween } from '../rotations.ts';
import { sameScenes } from './scene-mix.ts';

/** Bodies whose radii differ by more than this are faded from outside both. */
const SAME_SIZE = 0.01;
/** In radii of the larger: how close the camera may be for that, and where it goes if it is closer. */
const [CLOSEST_FADE, FADE_DISTANCE] = [1.5, 2.5];

/** The shapes of the scenes that steps name, whether they are on show or not. */
export class Bodies {
  constructor(private readonly system: System) {}

  /** The datum of the larger body in a step, or 0 in a panorama. */
  radiusOf(step: ScmStep): number {
    return Math.max(0, ...this.surfacesOf(step).map(({ datum }) => datum));
  }

  /** From the deepest stored pages. Above the highest ground the datum will do, and nothing is fetched. */
  async groundUnder(step: ScmStep): Promise<number> {
    const { queries } = this.system.engine;
    const groundOn = async (surface: Surface) => {
      const { min, max } = surface.getRadii({ min: 0, max: 0 });
      if (!surface.file || step.distance > max + 4 * (max - min)) return surface.datum;
      return surface.radiusOf(await queries.sample(surface.file, step.position));
    };
    return Math.max(0, ...(await Promise.all(this.surfacesOf(step).map(groundOn))));
  }

  /** The steps to add between two others, so that the camera is never inside a body that is fading in or out. */
  waypoints(from: ScmStep, to: ScmStep): ScmStep[] {
    if (from.fade || to.fade || sameScenes(from, to)) return [];
    const radii = [this.radiusOf(from), this.radiusOf(to)];
    const larger = Math.max(...radii);
    if (!Math.min(...radii) || larger - Math.min(...radii) < SAME_SIZE * larger) return [];
    return [from, to]
      .filter(({ distance }) => distance < CLOSEST_FADE * larger)
      .map((step) => {
        const down = turnBetween(new Vector3(0, 0, 1).applyQuaternion(step.orientation), step.position);
        const orientation = rotationOf(down).multiply(step.orientation);
        return new ScmStep({ ...step, distance: FADE_DISTANCE * larger, orientation, tension: 0, bias: 0 });
      });
  }

  private surfacesOf({ foreground, background, fade }: ScmStep): Surface[] {
    const { stage } = this.system.engine;
    const scenes =
      foreground || background || fade
        ? [foreground, fade?.foreground ?? ''].map((name) => stage.find(name))
        : [this.system.getFore()];
    return scenes.flatMap((scene) => (scene ? [stage.lookOf(scene).surface] : []));
  }
}

// The ground as one frame draws it. Other pages may be in memory too, but which ones depends on earlier frames.
import { MathUtils, Vector3 } from 'three';
import type { Range } from '../../core/files/page-bounds.ts';
import type { PageSelection } from '../../core/selection/page-selection.ts';
import { type FacePoint, interpolatePage, locate } from '../../cube/index.ts';

const SAMPLES = 32;
/** A ray that climbs more steeply than this sine is taken to clear any ground. */
const STEEP = 0.8;
/** A ray may pass this far under the ground, which is only known so well: in pixels, and as a share of the relief. */
const SLACK_PIXELS = 1.5;
const SLACK_RELIEF = 0.03;

const ray = new Vector3();
const point = new Vector3();
const place: FacePoint = { face: 0, x: 0, y: 0 };

export class DrawnGround {
  readonly radii: Range = { min: 0, max: 0 };
  private selection!: PageSelection;

  set(selection: PageSelection): void {
    this.selection = selection;
    selection.look.surface.getRadii(this.radii);
  }

  /** `undefined` where the ground is out of view. */
  radiusAt({ face, x, y }: FacePoint): number | undefined {
    const { surface } = this.selection.look;
    let patch = this.selection.roots[face];
    while (patch.state === 'split') {
      const side = 1 << patch.level;
      patch = patch.getChildren()[(y * side - patch.row >= 0.5 ? 2 : 0) + (x * side - patch.column >= 0.5 ? 1 : 0)];
    }
    if (patch.state !== 'drawn') return undefined;
    const { page } = patch.heights;
    if (!page?.samples || !page.file.info) return surface.datum;
    const side = 1 << page.level;
    const value = interpolatePage(page.samples, page.file.info, x * side - page.column, y * side - page.row);
    return surface.radiusOf(Number.isFinite(value) ? value : undefined);
  }

  /** From 1 for a point in plain sight to 0 for one behind the horizon or a hill. */
  visibility(target: Vector3): number {
    const { view } = this.selection;
    const distance = view.orthographic ? Infinity : ray.subVectors(view.eye, target).length();
    if (view.orthographic) ray.copy(view.forward).negate();
    const climb = ray.normalize().dot(target);
    if (view.isBack || climb > STEEP * target.length()) return 1;
    // Beyond where the ray leaves the highest ground's sphere, nothing can stop it.
    const exit = Math.sqrt(Math.max(0, climb ** 2 + this.radii.max ** 2 - target.lengthSq())) - climb;
    const length = Math.min(distance, exit);
    const mostSlack = SLACK_RELIEF * (this.radii.max - this.radii.min) + 1e-9 * this.radii.max;
    let worst = 0;
    for (let i = 1; i < SAMPLES && worst < 2; i++) {
      // Densest at both ends, where small things hide the most.
      const along = length * MathUtils.smoothstep(i, 0, SAMPLES);
      point.copy(target).addScaledVector(ray, along);
      const depth = (this.radiusAt(locate(point, place)) ?? this.radii.min) - point.length();
      const pixel = (view.orthographic ? 1 : distance - along) / view.focalPixels;
      if (depth > 0) worst = Math.max(worst, depth / Math.min(SLACK_PIXELS * pixel, mostSlack));
    }
    return MathUtils.clamp(2 - worst, 0, 1);
  }
}

import type { ScmImage } from './image.ts';
import type { ScmScene } from './scene.ts';
import { isOnChannel, Surface } from './surface.ts';

/** The materials that scene XML can name, and the images that each one reads. */
export const NAMED_MATERIALS = {
  'scm-basic': ['color'],
  'scm-debug': [],
  'scm-lomsee': ['color', 'normal'],
  'scm-hybrid': ['color'],
  'scm-ocean-hybrid': ['color', 'height'],
  'scm-overlay': ['lower', 'upper'],
  'scm-shaded-overlay': ['lower', 'upper', 'normal'],
  'scm-relief-colormap-scalar': ['scalar', 'normal'],
  'scm-relief-debug': ['scalar', 'normal'],
  'scm-earth': ['color', 'detail', 'normal'],
} as const;

export type NamedMaterial = keyof typeof NAMED_MATERIALS;

/** An image that the fragment shader reads. `relief` is the heights, read for their slope. */
export interface Layer {
  image: ScmImage;
  role: string;
}

const baseName = (path: string) => path.replace(/^.*[\\/]|\.\w+$/g, '').toLowerCase();

export function namedMaterial(frag: string): NamedMaterial | undefined {
  return Object.hasOwn(NAMED_MATERIALS, baseName(frag)) ? (baseName(frag) as NamedMaterial) : undefined;
}

/** What a scene draws on one channel, as long as nothing in it changes. */
export class Look {
  readonly surface: Surface;
  /** Without one, the layers are stacked by alpha and lit as the scene's `shading` says. */
  readonly material?: NamedMaterial;
  readonly layers: Layer[];
  readonly zooms: boolean;
  readonly isAnnotated: boolean;
  /** `none` for a background, and for a named material, which does its own. */
  readonly shading: ScmScene['shading'];

  constructor(
    readonly scene: ScmScene,
    channel: number,
    readonly isBack: boolean,
  ) {
    const images = scene.images.filter((image) => image.file && isOnChannel(image, channel));
    // Seen from its centre, a sphere's size and relief make no difference.
    this.surface = new Surface(isBack ? undefined : scene, channel);
    this.material = namedMaterial(scene.frag);
    this.shading = isBack || this.material ? 'none' : scene.shading;
    this.isAnnotated = scene.labels.length > 0 || scene.graticule > 0;
    this.zooms = !this.surface.image && (scene.vert ? baseName(scene.vert) === 'scm-zoom' : isBack);
    if (this.material) {
      const roles: readonly string[] = NAMED_MATERIALS[this.material];
      this.layers = roles.flatMap((role) => {
        const image = images.findLast(({ name }) => name === role);
        return image ? [{ image, role }] : [];
      });
      return;
    }
    this.layers = images
      .filter(({ name }) => name !== 'height' && name !== 'normal')
      .map((image) => ({ image, role: image.night ? 'night' : 'layer' }));
    const { image: heights, file, floor } = this.surface;
    const normal = this.shading === 'none' ? undefined : images.findLast(({ name }) => name === 'normal');
    if (normal) this.layers.push({ image: normal, role: 'normal' });
    const needsRelief = (this.shading !== 'none' && !normal) || floor > 0 || scene.shader;
    if (needsRelief && file && heights) this.layers.push({ image: heights, role: 'relief' });
  }

  get shadows(): boolean {
    return this.scene.shadows && this.shading !== 'none' && !!this.surface.span;
  }
}

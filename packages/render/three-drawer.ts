import { Color, Scene, SRGBColorSpace, Vector2, Vector4, type WebGLRenderer } from 'three';
import type { Drawer, Frame, FrameSide } from '../core/platform.ts';
import type { PageSelection } from '../core/selection/page-selection.ts';
import type { RenderSettings } from '../core/settings.ts';
import type { PageCache } from '../core/streaming/page-cache.ts';
import type { PageFormat } from '../cube/index.ts';
import { CacheOverlay } from './cache-overlay.ts';
import { CrossFade } from './cross-fade.ts';
import { PageTexture } from './page-texture.ts';
import { NO_CAMERA } from './screen-quad.ts';
import { SphereMeshes } from './sphere/sphere-meshes.ts';

const viewport = new Vector4();
const hostClear = new Color();
const clear = { r: 0, g: 0, b: 0 };

/** Draws frames with a three.js renderer, and leaves its settings as it found them. */
export class ThreeDrawer implements Drawer {
  readonly maxSlots: number;
  private readonly scene = new Scene();
  private readonly meshes = new SphereMeshes();
  private readonly overlay = new CacheOverlay();
  private readonly size = new Vector2();
  private readonly listening = new AbortController();
  private crossFade?: CrossFade;
  private drawCalls = 0;

  constructor(private readonly renderer: WebGLRenderer) {
    const gl = renderer.getContext() as WebGL2RenderingContext;
    this.maxSlots = gl.getParameter(gl.MAX_ARRAY_TEXTURE_LAYERS) ?? 256;
  }

  getSize(): Vector2 {
    this.renderer.getCurrentViewport(viewport);
    return this.size.set(viewport.z, viewport.w);
  }

  createStore(format: PageFormat): PageTexture {
    return new PageTexture(this.renderer, format);
  }

  drawFrame(frame: Frame, settings: RenderSettings): number {
    const { renderer } = this;
    const { autoClear } = renderer;
    const { x, y } = this.getSize();
    this.drawCalls = 0;
    this.meshes.sweep();
    if (!x || !y) return 0;
    renderer.autoClear = false;
    try {
      this.drawSide(frame, frame.sides[0], settings);
      if (frame.fade) {
        this.crossFade ??= new CrossFade(renderer);
        this.crossFade.mixIn(frame.fade, settings.width || x, settings.height || y, () =>
          this.drawSide(frame, frame.sides[1], settings),
        );
        this.drawCalls++;
      }
    } finally {
      renderer.autoClear = autoClear;
    }
    return this.drawCalls;
  }

  drawCaches(caches: PageCache[]): void {
    const { renderer } = this;
    const { autoClear } = renderer;
    renderer.autoClear = false;
    this.overlay.draw(renderer, caches, this.getSize());
    renderer.autoClear = autoClear;
  }

  onStoresLost(listener: () => void): void {
    this.renderer.domElement.addEventListener('webglcontextrestored', listener, { signal: this.listening.signal });
  }

  dispose(): void {
    this.listening.abort();
    this.meshes.dispose();
    this.overlay.keepOnly([]);
    this.crossFade?.dispose();
  }

  private drawSide(frame: Frame, side: FrameSide, settings: RenderSettings): void {
    this.clear(side);
    this.add(side.back, frame, settings);
    this.add(side.fore, frame, settings);
    this.renderer.render(this.scene, NO_CAMERA);
    this.scene.clear();
  }

  private add(selection: PageSelection | undefined, { light }: Frame, { wireframe }: RenderSettings): void {
    if (!selection?.count) return;
    const mesh = this.meshes.get(selection);
    mesh.update(selection, light, wireframe);
    this.scene.add(mesh);
    this.drawCalls++;
  }

  /** Sets the colour itself, since three.js would make it linear for an off-screen target, and frames hold sRGB. */
  private clear({ back, fore }: FrameSide): void {
    const { renderer } = this;
    const hostAlpha = renderer.getClearAlpha();
    const own = back?.look.scene.clearColor ?? fore?.look.scene.clearColor;
    renderer.getClearColor(hostClear).getRGB(clear, SRGBColorSpace);
    const { color, depth } = renderer.state.buffers;
    color.setMask(true);
    depth.setMask(true);
    color.setClear(own?.[0] ?? clear.r, own?.[1] ?? clear.g, own?.[2] ?? clear.b, own?.[3] ?? hostAlpha, true);
    renderer.clear();
    renderer.setClearColor(hostClear, hostAlpha);
  }
}

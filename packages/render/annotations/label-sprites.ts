// Each label is drawn whole by the browser, at the size that it is shown at. So every script is shaped, ordered and
// hinted as in any other text on the page.
import type { Place, PlaceSymbol } from '../../core/annotations/annotations.ts';
import { TexelArena } from './texel-arena.ts';

const FONT = 'system-ui, "Segoe UI", Roboto, "Helvetica Neue", sans-serif';
const MOST_CHARACTERS = 60;
/** In ems. */
const HALO = 0.13;
const MARKER_RADIUS = 0.42;
const MARKER_GAP = 0.3;

/** Outlines within -10..10. */
const MARKERS: Partial<Record<PlaceSymbol, string>> = {
  dot: 'M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0z',
  peak: 'M0-9L9 7H-9z',
  flag: 'M-6-10h2L10-4L-3.5 1V10H-6z',
  star: 'M0-10L2.7-3.1L10-2.7L4.3 2L6.2 9.2L0 5.2L-6.2 9.2L-4.3 2L-10-2.7L-2.7-3.1z',
  camera: 'M-10-6H4V-2L10-6V6L4 2V6H-10z',
};

/** A label's picture, in device pixels. */
export interface Sprite {
  text: string;
  font: string;
  width: number;
  height: number;
  /** From its top left corner to the place that it names, and to the start of its text. */
  anchorX: number;
  anchorY: number;
  textX: number;
  baseline: number;
  /** In the arena, if `epoch` is the current one. */
  start: number;
  epoch: number;
}

function shorten(name: string): string {
  const characters = [...name];
  return characters.length > MOST_CHARACTERS ? `${characters.slice(0, MOST_CHARACTERS - 1).join('')}…` : name;
}

/** Measures labels, and paints them when they are first shown. Red is the ink's coverage, and green the halo's. */
export class LabelSprites {
  readonly arena = new TexelArena(Uint8Array);
  private readonly context: OffscreenCanvasRenderingContext2D;
  private sprites = new WeakMap<Place, Sprite>();
  private em = 0;
  private epoch = 0;

  constructor() {
    const canvas = new OffscreenCanvas(1, 1);
    this.context = canvas.getContext('2d', { willReadFrequently: true }) as OffscreenCanvasRenderingContext2D;
  }

  /** The font size, in device pixels. */
  setSize(em: number): void {
    if (em === this.em) return;
    this.em = em;
    this.sprites = new WeakMap();
    this.forget();
  }

  /** Drops the pictures, and keeps the measurements. */
  forget(): void {
    this.arena.used = 0;
    this.epoch++;
  }

  get(place: Place): Sprite {
    let sprite = this.sprites.get(place);
    if (!sprite) {
      sprite = this.measure(place);
      this.sprites.set(place, sprite);
    }
    return sprite;
  }

  /** Where the label's rows of pixels start in the arena, or -1 if it is full. */
  paint(place: Place): number {
    const sprite = this.get(place);
    if (sprite.epoch === this.epoch) return sprite.start;
    const { context, arena } = this;
    const { width, height } = sprite;
    sprite.epoch = this.epoch;
    sprite.start = arena.allocate(width * height);
    if (sprite.start < 0) return -1;
    if (context.canvas.width < width) context.canvas.width = 2 * width;
    if (context.canvas.height < height) context.canvas.height = 2 * height;
    context.clearRect(0, 0, width, height);
    this.draw(place, sprite);
    const { data } = context.getImageData(0, 0, width, height);
    const texels = arena.data.subarray(4 * sprite.start);
    for (let at = 0; at < data.length; at += 4) {
      // Lightness, so that an emoji's own colours become shades of the label's.
      texels[at] = ((data[at] + data[at + 1] + data[at + 2]) * data[at + 3]) / 765;
      texels[at + 1] = data[at + 3];
    }
    return sprite.start;
  }

  private measure({ name, symbol }: Place): Sprite {
    const { context, em } = this;
    const text = shorten(name);
    const font = `${symbol === 'faint circle' ? 0.85 * em : em}px ${FONT}`;
    context.font = font;
    const box = context.measureText(text);
    const marker = MARKERS[symbol] ? Math.ceil(MARKER_RADIUS * em) : 0;
    const pad = Math.ceil(HALO * em) + 1;
    // Capitals are centred on the place.
    const drop = Math.round(0.35 * em);
    const above = Math.min(3 * em, Math.max(marker, box.actualBoundingBoxAscent - drop));
    const below = Math.min(3 * em, Math.max(marker, box.actualBoundingBoxDescent + drop));
    const textX = pad + Math.ceil(Math.max(0, box.actualBoundingBoxLeft) + (marker && 2 * marker + MARKER_GAP * em));
    const width = text ? textX + Math.ceil(Math.max(box.width, box.actualBoundingBoxRight)) + pad : 2 * (pad + marker);
    const anchorY = pad + Math.ceil(above);
    const anchorX = marker ? pad + marker : width >> 1;
    const height = anchorY + Math.ceil(below) + pad;
    return { text, font, width, height, anchorX, anchorY, textX, baseline: anchorY + drop, start: 0, epoch: -1 };
  }

  private draw({ symbol }: Place, { text, font, anchorX, anchorY, textX, baseline }: Sprite): void {
    const { context, em } = this;
    Object.assign(context, {
      font,
      fillStyle: '#fff',
      strokeStyle: '#000',
      lineJoin: 'round',
      lineWidth: 2 * HALO * em,
    });
    context.strokeText(text, textX, baseline);
    context.fillText(text, textX, baseline);
    if (!MARKERS[symbol]) return;
    const scale = (MARKER_RADIUS * em) / 10;
    const marker = new Path2D();
    marker.addPath(new Path2D(MARKERS[symbol]), { a: scale, d: scale, e: anchorX, f: anchorY });
    context.stroke(marker);
    context.fill(marker);
  }
}

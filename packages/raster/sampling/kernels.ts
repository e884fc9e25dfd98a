// A sample is the mean of the bilinearly interpolated pixels over a box, which has no size unless the raster shrinks.
// Unlike a mean of whole pixels, that keeps an even slope even. The general kernel does all cases; the others are its
// fast paths.
import type { Cell } from './mapping-cells.ts';
import type { PixelWindow } from './pixel-window.ts';

/** Where a kernel writes: rows of `width` samples. */
export interface Target {
  width: number;
  values: Float32Array;
}

/** The general kernel also tells how much of each box had data. */
export interface CoveredTarget extends Target {
  weights: Float32Array;
  coverage: Float32Array;
}

/** Walks a cell's rows. `u` and `v` are the near corner of the first box, where whole numbers are pixel centres. */
class Rows {
  y: number;
  u = 0.5;
  v = 0.5;
  du = 0.5;
  dv = 0.5;

  constructor(
    private readonly cell: Cell,
    private readonly window: PixelWindow,
  ) {
    this.y = cell.top - 1;
  }

  next(): boolean {
    const { left, top, right, bottom, corners: c, spans } = this.cell;
    const t = (++this.y + 0.5 - top) / (bottom - top);
    const u = c[0] + t * (c[4] - c[0]);
    const v = c[1] + t * (c[5] - c[1]);
    this.du = (c[2] + t * (c[6] - c[2]) - u) / (right - left);
    this.dv = (c[3] + t * (c[7] - c[3]) - v) / (right - left);
    this.u = u + (this.du - spans[0] - 1) / 2 - this.window.left;
    this.v = v + (this.dv - spans[1] - 1) / 2 - this.window.top;
    return this.y < bottom;
  }
}

export function bilinearKernel(cell: Cell, window: PixelWindow, { width, values: out }: Target): void {
  const { values, channels } = window;
  const stride = window.width * channels;
  for (const rows = new Rows(cell, window); rows.next(); ) {
    const { y, du, dv } = rows;
    const end = (y * width + cell.right) * channels;
    for (let channel = 0; channel < channels; channel++) {
      let { u, v } = rows;
      for (let to = (y * width + cell.left) * channels + channel; to < end; to += channels, u += du, v += dv) {
        const column = u | 0;
        const row = v | 0;
        const at = (Math.imul(row, stride) + Math.imul(column, channels) + channel) | 0;
        const s = u - column;
        const a = values[at];
        const c = values[at + stride];
        const upper = a + s * (values[at + channels] - a);
        const lower = c + s * (values[at + stride + channels] - c);
        out[to] = upper + (v - row) * (lower - upper);
      }
    }
  }
}

/** For boxes with no height, as towards the poles of a world map. */
export function wideKernel(cell: Cell, window: PixelWindow, { width, values: out }: Target): void {
  const { values, channels } = window;
  const spanX = cell.spans[0];
  const stride = window.width * channels;
  const scale = 0.5 / spanX;
  for (const rows = new Rows(cell, window); rows.next(); ) {
    const { y, du, dv } = rows;
    const end = (y * width + cell.right) * channels;
    for (let channel = 0; channel < channels; channel++) {
      let { u, v } = rows;
      for (let to = (y * width + cell.left) * channels + channel; to < end; to += channels, u += du, v += dv) {
        const first = u | 0;
        const last = (u + spanX) | 0;
        const row = v | 0;
        const start = (Math.imul(row, stride) + channel) | 0;
        const left = (start + Math.imul(first, channels)) | 0;
        const right = (start + Math.imul(last, channels)) | 0;
        // Twice the integral: whole pixels, and a correction from the two pixels at each end.
        const f = u - first;
        const g = u + spanX - last;
        const a = (1 - f) * (1 - f);
        const b = f * f;
        const c = (1 - g) * (1 - g);
        const d = g * g;
        let upper = a * values[left] - b * values[left + channels] - c * values[right] + d * values[right + channels];
        let lower = a * values[left + stride] - b * values[left + stride + channels];
        lower += d * values[right + stride + channels] - c * values[right + stride];
        for (let at = left + channels; at <= right; at += channels) {
          upper += 2 * values[at];
          lower += 2 * values[at + stride];
        }
        out[to] = scale * (upper + (v - row) * (lower - upper));
      }
    }
  }
}

/** The part of a pixel's tent that lies left of `x`, measured from its centre. */
const tentArea = (x: number) => (x <= -1 ? 0 : x >= 1 ? 1 : 0.5 + x - (x * Math.abs(x)) / 2);

/** The weight of a pixel in a box that starts at `x` from its centre. */
const weightOf = (x: number, span: number) => (span ? (tentArea(x + span) - tentArea(x)) / span : 1 - Math.abs(x));

/**
 * Weighs pixels by their alpha, so that no-data never reaches a value.
 * With `crisp`, an enlarged sample is covered if the pixel under its centre is. Otherwise it keeps just enough
 * coverage that the tiles on both sides of a seam add up to a half.
 */
export function generalKernel(cell: Cell, window: PixelWindow, target: CoveredTarget, crisp: boolean): void {
  const { values, alpha, channels, width: stride } = window;
  const spanX = cell.spans[0];
  const spanY = cell.spans[1];
  const { values: out, weights, coverage } = target;
  const nearest = crisp && alpha && spanX < 1 && spanY < 1;
  for (const rows = new Rows(cell, window); rows.next(); ) {
    const { y, du, dv } = rows;
    let { u, v } = rows;
    for (let to = y * target.width + cell.left, end = y * target.width + cell.right; to < end; to++, u += du, v += dv) {
      let total = 0;
      let red = 0;
      let green = 0;
      let blue = 0;
      let extra = 0;
      for (let row = v | 0; row < v + spanY + 1; row++) {
        const tall = weightOf(v - row, spanY);
        for (let column = u | 0; column < u + spanX + 1; column++) {
          const pixel = row * stride + column;
          const opacity = alpha ? alpha[pixel] : 255;
          if (!opacity) continue;
          const weight = opacity * tall * weightOf(u - column, spanX);
          const at = pixel * channels;
          total += weight;
          red += weight * values[at];
          if (channels > 1) green += weight * values[at + 1];
          if (channels > 2) blue += weight * values[at + 2];
          if (channels > 3) extra += weight * values[at + 3];
        }
      }
      if (total < 1e-6) continue;
      out[to * channels] = red / total;
      if (channels > 1) out[to * channels + 1] = green / total;
      if (channels > 2) out[to * channels + 2] = blue / total;
      if (channels > 3) out[to * channels + 3] = extra / total;
      const share = total / 255;
      const centre = ((v + (spanY + 1) / 2) | 0) * stride + ((u + (spanX + 1) / 2) | 0);
      weights[to] = share;
      coverage[to] = nearest ? (alpha[centre] ? 1 : 0.55 * share) : share;
    }
  }
}

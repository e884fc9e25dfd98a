// A sample is the mean of the pixels under a box as large as itself, and never smaller than one pixel.
// A box of one pixel is bilinear interpolation. The general kernel does all cases; the others are its fast paths.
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

/** The current row of a cell: its first sample's centre in the window, and the step to the next. */
const walk = new Float64Array(4);

function startRow({ left, top, right, bottom, corners: c }: Cell, y: number, window: PixelWindow): void {
  const t = (y + 0.5 - top) / (bottom - top);
  const u = c[0] + t * (c[4] - c[0]);
  const v = c[1] + t * (c[5] - c[1]);
  walk[2] = (c[2] + t * (c[6] - c[2]) - u) / (right - left);
  walk[3] = (c[3] + t * (c[7] - c[3]) - v) / (right - left);
  walk[0] = u + walk[2] / 2 - window.left;
  walk[1] = v + walk[3] / 2 - window.top;
}

export function bilinearKernel(cell: Cell, window: PixelWindow, { width, values: out }: Target): void {
  const { values, channels } = window;
  const stride = window.width * channels;
  for (let y = cell.top; y < cell.bottom; y++) {
    startRow(cell, y, window);
    const du = walk[2];
    const dv = walk[3];
    for (let channel = 0; channel < channels; channel++) {
      let u = walk[0] - 0.5;
      let v = walk[1] - 0.5;
      const end = (y * width + cell.right) * channels;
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

/** For boxes one row high, as towards the poles of a world map. */
export function wideKernel(cell: Cell, window: PixelWindow, { width, values: out }: Target): void {
  const { values, channels } = window;
  const { spanX } = cell;
  const stride = window.width * channels;
  const scale = 1 / spanX;
  for (let y = cell.top; y < cell.bottom; y++) {
    startRow(cell, y, window);
    const du = walk[2];
    const dv = walk[3];
    for (let channel = 0; channel < channels; channel++) {
      let u = walk[0] - spanX / 2;
      let v = walk[1] - 0.5;
      const end = (y * width + cell.right) * channels;
      for (let to = (y * width + cell.left) * channels + channel; to < end; to += channels, u += du, v += dv) {
        const first = u | 0;
        const last = (u + spanX) | 0;
        const row = v | 0;
        const start = (Math.imul(row, stride) + channel) | 0;
        const stop = (start + Math.imul(last, channels)) | 0;
        const head = first + 1 - u;
        const tail = u + spanX - last;
        let at = (start + Math.imul(first, channels)) | 0;
        let upper = head * values[at] + tail * values[stop];
        let lower = head * values[at + stride] + tail * values[stop + stride];
        for (at += channels; at < stop; at += channels) {
          upper += values[at];
          lower += values[at + stride];
        }
        out[to] = scale * (upper + (v - row) * (lower - upper));
      }
    }
  }
}

/**
 * Weighs pixels by their alpha, so that no-data never reaches a value.
 * With `crisp`, an enlarged sample is covered if the pixel under its centre is. Otherwise it keeps just enough
 * coverage that the tiles on both sides of a seam add up to a half.
 */
export function generalKernel(cell: Cell, window: PixelWindow, target: CoveredTarget, crisp: boolean): void {
  const { values, alpha, channels, width: stride } = window;
  const { spanX, spanY } = cell;
  const { values: out, weights, coverage } = target;
  const nearest = crisp && alpha && spanX === 1 && spanY === 1;
  for (let y = cell.top; y < cell.bottom; y++) {
    startRow(cell, y, window);
    let u = walk[0] - spanX / 2;
    let v = walk[1] - spanY / 2;
    const end = y * target.width + cell.right;
    for (let to = y * target.width + cell.left; to < end; to++, u += walk[2], v += walk[3]) {
      let total = 0;
      let red = 0;
      let green = 0;
      let blue = 0;
      let extra = 0;
      for (let row = v | 0; row < v + spanY; row++) {
        const tall = Math.min(row + 1, v + spanY) - Math.max(row, v);
        for (let column = u | 0; column < u + spanX; column++) {
          const pixel = row * stride + column;
          const opacity = alpha ? alpha[pixel] : 255;
          if (!opacity) continue;
          const weight = opacity * tall * (Math.min(column + 1, u + spanX) - Math.max(column, u));
          const at = pixel * channels;
          total += weight;
          red += weight * values[at];
          if (channels > 1) green += weight * values[at + 1];
          if (channels > 2) blue += weight * values[at + 2];
          if (channels > 3) extra += weight * values[at + 3];
        }
      }
      if (!total) continue;
      out[to * channels] = red / total;
      if (channels > 1) out[to * channels + 1] = green / total;
      if (channels > 2) out[to * channels + 2] = blue / total;
      if (channels > 3) out[to * channels + 3] = extra / total;
      const share = total / (255 * spanX * spanY);
      weights[to] = share;
      coverage[to] = nearest ? (alpha[((v + 0.5) | 0) * stride + ((u + 0.5) | 0)] ? 1 : 0.55 * share) : share;
    }
  }
}

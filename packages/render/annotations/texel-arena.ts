import { DataTexture, FloatType, RGBAFormat, UnsignedByteType } from 'three';

/** The width and the height that every WebGL 2 texture may have. */
const SIDE = 2048;
const ROW = 4 * SIDE;

/** Declares `fetchTexel(arena, index)`. */
export const ARENA_GLSL = /* glsl */ `
vec4 fetchTexel(highp sampler2D arena, int index) {
  return texelFetch(arena, ivec2(index & ${SIDE - 1}, index >> ${Math.log2(SIDE)}), 0);
}`;

/** A texture used as one long list of RGBA texels. It only ever grows or is emptied, and uploads just what changed. */
export class TexelArena<Data extends Float32Array | Uint8Array> {
  static readonly CAPACITY = SIDE * SIDE;
  texture!: DataTexture;
  data!: Data;
  /** In texels. */
  used = 0;

  constructor(private readonly Values: new (length: number) => Data) {
    this.resize(4);
  }

  /** Returns the first texel of a new run, or -1 if there is no room. The caller fills it before the next draw. */
  allocate(count: number): number {
    const start = this.used;
    if (start + count > TexelArena.CAPACITY) return -1;
    this.used += count;
    if (4 * this.used > this.data.length) this.resize(2 ** Math.ceil(Math.log2(this.used / SIDE)));
    this.touch(start, count);
    return start;
  }

  /** Has a run uploaded again. */
  touch(start: number, count: number): void {
    const end = 4 * (start + count);
    // three.js takes a range to lie within one row.
    for (let at = 4 * start; at < end; ) {
      const next = Math.min(end, at - (at % ROW) + ROW);
      this.texture.addUpdateRange(at, next - at);
      at = next;
    }
    if (count) this.texture.needsUpdate = true;
  }

  dispose(): void {
    this.texture.dispose();
  }

  private resize(rows: number): void {
    const old = this.data;
    this.texture?.dispose();
    this.data = new this.Values(rows * ROW);
    const type = this.data instanceof Float32Array ? FloatType : UnsignedByteType;
    this.texture = new DataTexture(this.data, SIDE, rows, RGBAFormat, type);
    this.texture.needsUpdate = true;
    if (!old) return;
    this.data.set(old);
    this.touch(0, old.length / 4);
  }
}

// Lines are painted by the sphere's own fragment shader. So they lie exactly on the ground whatever it does, and
// whatever hides the ground hides them.
import { type IUniform, Vector2 } from 'three';
import { MAX_PATCHES, type PageSelection } from '../../core/selection/page-selection.ts';
import type { Patch } from '../../core/selection/patch.ts';
import type { ShaderPieces } from '../features/feature.ts';
import { cutTile, isNear, STROKE_FADE, TILE_CELLS, type TileStyle, UNPACK_COLOR_GLSL } from './line-tile.ts';
import type { Stroke } from './scene-marks.ts';
import { ARENA_GLSL, TexelArena } from './texel-arena.ts';

/** In texels. Tiles that have left the view are dropped once the arena holds this many, and twice those in view. */
const ROOMY = 1 << 18;

export const LINE_PIECES: ShaderPieces = {
  vertexHead: /* glsl */ `
uniform highp sampler2D lineTiles;
flat out int vLineTile;`,
  vertexEnd: /* glsl */ `
  vLineTile = int(texelFetch(lineTiles, ivec2(gl_InstanceID, 0), 0).x);`,
  fragmentHead: /* glsl */ `
uniform highp sampler2D lineTiles;
// CSS pixels per radian on the sphere: at unit distance, and whatever the distance.
uniform vec2 lineScale;
uniform float lineExposure;
flat in int vLineTile;
${ARENA_GLSL}
${UNPACK_COLOR_GLSL}

// The colour and the coverage of the strongest line at this pixel.
vec4 findLine() {
  mat2 patchPerPixel = mat2(dFdx(vPatch.xy), dFdy(vPatch.xy));
  if (vLineTile <= 0 || determinant(patchPerPixel) == 0.0) return vec4(0.0);
  mat2 toPixels = inverse(patchPerPixel);
  ivec2 cell = clamp(ivec2(vPatch.xy * ${TILE_CELLS}.0), 0, ${TILE_CELLS - 1});
  ivec2 run = vLineTile + ivec2(fetchTexel(lineTiles, vLineTile + cell.y * ${TILE_CELLS} + cell.x).xy);
  float scale = lineScale.x / length(vFromEye) + lineScale.y;
  vec2 best = vec2(0.0);
  for (int at = run.x; at < run.y; at += 2) {
    vec4 ends = fetchTexel(lineTiles, at);
    vec4 style = fetchTexel(lineTiles, at + 1);
    vec2 start = toPixels * (ends.xy - vPatch.xy);
    vec2 along = toPixels * (ends.zw - ends.xy);
    float away = length(start + along * clamp(-dot(start, along) / max(dot(along, along), 1e-12), 0.0, 1.0));
    float shown = smoothstep(${STROKE_FADE[0]}.0, ${STROKE_FADE[1]}.0, style.w * scale);
    float cover = clamp(style.z + 0.5 - away, 0.0, min(1.0, 2.0 * style.z)) * style.y * shown;
    if (cover > 0.0 && cover >= best.y) best = vec2(style.x, cover);
  }
  return vec4(unpackColor(best.x), best.y);
}`,
  // Mixed as stored values, in which a thin line looks as wide as it is.
  finish: /* glsl */ `
  vec4 groundLine = findLine();
  if (groundLine.a > 0.0) {
    radiance = toLinear(mix(toStored(radiance * lineExposure), groundLine.rgb, groundLine.a)) / lineExposure;
  }`,
};

interface Tile {
  /** What it was cut for. */
  pixels: number;
  /** In the arena, or 0 if it is empty. */
  start: number;
  length: number;
}

/** Keeps a tile of line segments for each patch in view. The arena's first row says where each patch's is. */
export class GroundLines {
  private arena?: TexelArena<Float32Array>;
  private strokes: Stroke[] = [];
  private style?: TileStyle;
  private nearby = new WeakMap<Patch, Stroke[]>();
  private tiles = new WeakMap<Patch, Tile>();

  constructor(private readonly uniforms: Record<string, IUniform>) {
    uniforms.lineTiles ??= { value: null };
    uniforms.lineExposure ??= { value: 1 };
    uniforms.lineScale ??= { value: new Vector2() };
  }

  update(selection: PageSelection, strokes: Stroke[], style: TileStyle, exposure: number): void {
    if (strokes !== this.strokes) this.nearby = new WeakMap();
    if (strokes !== this.strokes || style !== this.style) this.forget();
    this.strokes = strokes;
    this.style = style;
    if (!strokes.length) return;
    this.arena ??= new TexelArena(Float32Array);
    const { arena, uniforms } = this;
    const inView = this.listTiles(selection, arena, style);
    if (
      arena.used > Math.min(TexelArena.CAPACITY / 2, Math.max(ROOMY, 2 * inView)) &&
      arena.used > MAX_PATCHES + inView
    ) {
      this.forget();
      this.listTiles(selection, arena, style);
    }
    const { view, look, zoom } = selection;
    const scale = (view.focalPixels * look.surface.datum) / (zoom?.factor ?? 1) / style.viewRatio;
    uniforms.lineScale.value.set(view.orthographic ? 0 : scale, view.orthographic ? scale : 0);
    uniforms.lineExposure.value = exposure;
    uniforms.lineTiles.value = arena.texture;
  }

  forget(): void {
    this.tiles = new WeakMap();
    if (this.arena) this.arena.used = 0;
  }

  dispose(): void {
    this.arena?.dispose();
    this.uniforms.lineTiles.value = null;
  }

  /** Returns how many texels the tiles in view take. */
  private listTiles(
    { patches, visibleCount: count }: PageSelection,
    arena: TexelArena<Float32Array>,
    style: TileStyle,
  ): number {
    arena.used ||= MAX_PATCHES;
    let total = 0;
    for (let i = 0; i < count; i++) {
      const patch = patches[i];
      const pixels = 2 ** Math.ceil(Math.log2(Math.max(32, Math.min(4096, patch.pixels))));
      let tile = this.tiles.get(patch);
      if (tile?.pixels !== pixels) {
        const texels = cutTile(patch, this.strokesNear(patch), pixels, style);
        const start = texels.length ? Math.max(0, arena.allocate(texels.length / 4)) : 0;
        if (start) arena.data.set(texels, 4 * start);
        tile = { pixels, start, length: start ? texels.length / 4 : 0 };
        this.tiles.set(patch, tile);
      }
      arena.data[4 * i] = tile.start;
      total += tile.length;
    }
    arena.touch(0, count);
    return total;
  }

  private strokesNear(patch: Patch | undefined): Stroke[] {
    if (!patch) return this.strokes;
    const strokes = this.nearby.get(patch) ?? this.strokesNear(patch.parent).filter((stroke) => isNear(stroke, patch));
    this.nearby.set(patch, strokes);
    return strokes;
  }
}

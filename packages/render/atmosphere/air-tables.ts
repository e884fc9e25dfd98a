// Light at each height and sun angle, worked out once so that shaders march along the view ray only.
// Light scattered more than once is taken as the same in all directions, which makes its orders a geometric series.
import { DataTexture, DataUtils, HalfFloatType, LinearFilter, RGBAFormat } from 'three';
import type { AirModel } from './air-models.ts';

export const SUN_TABLE = [128, 32] as const;
/** Its lower half is the glow of repeated scattering, and its upper half the sky's light on level ground. */
export const SKY_TABLE = [32, 8] as const;
const DIRECTIONS = 40;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** Columns crowd around the horizon, and rows around the ground. */
const cosineAt = (u: number) => (2 * u - 1) * Math.abs(2 * u - 1);
const heightAt = (model: AirModel, v: number) => v * v * model.thickness;

/** Calls back for steps along a ray from a radius, until it leaves the air. Returns whether the ground ended it. */
function march(
  model: AirModel,
  radius: number,
  cosine: number,
  steps: number,
  visit: (distance: number, radius: number, length: number) => void,
): boolean {
  const closest = -radius * cosine;
  const missSquared = radius ** 2 - closest ** 2;
  const grounded = cosine < 0 && missSquared < model.radius ** 2;
  const end = grounded
    ? closest - Math.sqrt(model.radius ** 2 - missSquared)
    : closest + Math.sqrt(Math.max(0, (model.radius + model.thickness) ** 2 - missSquared));
  for (let i = 0; i < steps; i++) {
    const distance = end * ((i + 0.5) / steps) ** 2;
    visit(distance, Math.sqrt(missSquared + (distance - closest) ** 2), (end * (2 * i + 1)) / steps ** 2);
  }
  return grounded;
}

const air = { scattering: [0, 0, 0], extinction: [0, 0, 0] };

function airAt({ radius: ground, gas, dust, ozone }: AirModel, radius: number): typeof air {
  const height = Math.max(0, radius - ground);
  const gasDensity = Math.exp(-height / gas.scaleHeight);
  const dustDensity = Math.exp(-height / dust.scaleHeight);
  const ozoneDensity = Math.max(0, 1 - Math.abs(height - ozone.middle) / ozone.halfWidth);
  for (let c = 0; c < 3; c++) {
    air.scattering[c] = gas.scattering[c] * gasDensity + dust.scattering[c] * dustDensity;
    air.extinction[c] =
      gas.scattering[c] * gasDensity + dust.extinction[c] * dustDensity + ozone.absorption[c] * ozoneDensity;
  }
  return air;
}

/** The share of sunlight that arrives, as RGBA texels. */
export function computeSunTable(model: AirModel): Float32Array {
  const [width, height] = SUN_TABLE;
  const table = new Float32Array(4 * width * height);
  for (let at = 0; at < width * height; at++) {
    const depth = [0, 0, 0];
    const start = model.radius + heightAt(model, Math.floor(at / width) / (height - 1));
    const grounded = march(model, start, cosineAt((at % width) / (width - 1)), 32, (_, radius, length) => {
      const { extinction } = airAt(model, radius);
      for (let c = 0; c < 3; c++) depth[c] += extinction[c] * length;
    });
    if (!grounded)
      table.set(
        depth.map((value) => Math.exp(-value)),
        4 * at,
      );
  }
  return table;
}

function sunTexel(model: AirModel, radius: number, cosine: number): number {
  const [width, height] = SUN_TABLE;
  const u = 0.5 + 0.5 * Math.sign(cosine) * Math.sqrt(Math.min(1, Math.abs(cosine)));
  const v = Math.sqrt(Math.max(0, Math.min(1, (radius - model.radius) / model.thickness)));
  return 4 * (Math.round(v * (height - 1)) * width + Math.round(u * (width - 1)));
}

export function computeSkyTable(model: AirModel, sun: Float32Array): Float32Array {
  const [width, height] = SKY_TABLE;
  const table = new Float32Array(8 * width * height);
  for (let at = 0; at < width * height; at++) {
    const start = model.radius + heightAt(model, Math.floor(at / width) / (height - 1)) + 0.01;
    const sunUp = cosineAt((at % width) / (width - 1));
    // Light that has scattered once, and the share of an even glow that scatters back: all around, and from above.
    const [once, again, onceAbove, againAbove] = [0, 1, 2, 3].map(() => [0, 0, 0]);
    for (let k = 0; k < DIRECTIONS; k++) {
      const up = (2 * k + 1) / DIRECTIONS - 1;
      const towardsSun = up * sunUp + Math.sqrt((1 - up * up) * (1 - sunUp * sunUp)) * Math.cos(k * GOLDEN_ANGLE);
      const onLevel = (4 * Math.max(0, up)) / DIRECTIONS;
      const through = [1, 1, 1];
      const grounded = march(model, start, up, 10, (distance, radius, length) => {
        const { scattering, extinction } = airAt(model, radius);
        const texel = sunTexel(model, radius, (start * sunUp + distance * towardsSun) / radius);
        for (let c = 0; c < 3; c++) {
          const kept = Math.exp(-extinction[c] * length);
          const share = (through[c] * scattering[c] * (1 - kept)) / extinction[c];
          const light = (share * sun[texel + c]) / 4;
          once[c] += light / DIRECTIONS;
          again[c] += share / DIRECTIONS;
          onceAbove[c] += light * onLevel;
          againAbove[c] += share * onLevel;
          through[c] *= kept;
        }
      });
      const texel = sunTexel(model, model.radius, sunUp);
      for (let c = 0; c < 3 && grounded; c++) {
        once[c] += (through[c] * sun[texel + c] * model.groundAlbedo * Math.max(0, sunUp)) / DIRECTIONS;
      }
    }
    for (let c = 0; c < 3; c++) {
      const glow = once[c] / (1 - again[c]);
      table[4 * at + c] = glow;
      table[4 * (at + width * height) + c] = onceAbove[c] + againAbove[c] * glow;
    }
  }
  return table;
}

export function toTexture(table: Float32Array, width: number): DataTexture {
  const halves = Uint16Array.from(table, DataUtils.toHalfFloat);
  const texture = new DataTexture(halves, width, table.length / 4 / width, RGBAFormat, HalfFloatType);
  texture.minFilter = texture.magFilter = LinearFilter;
  texture.needsUpdate = true;
  return texture;
}

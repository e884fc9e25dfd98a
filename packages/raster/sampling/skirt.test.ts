import { expect, test } from 'vitest';
import { skirtOffsets } from './skirt.ts';

test('beside a slanting edge, the skirt has no creases and ends at nothing', () => {
  const [width, height, reach, drop] = [400, 140, 96, 1000];
  const coverage = Float32Array.from({ length: width * height }, (_, at) =>
    Number(at / width < 10 + (at % width) / 40),
  );
  const fine = { values: coverage.map(() => drop), coverage };
  const offsets = skirtOffsets(fine, { values: new Float32Array(width * height) }, width, reach);
  const at = (x, y) => offsets[y * width + x];
  let sharpest = 0;
  for (let y = 50; y < height; y++) {
    for (let x = 130; x < 270; x++) sharpest = Math.max(sharpest, Math.abs(at(x - 1, y) + at(x + 1, y) - 2 * at(x, y)));
  }
  // A jump of one whole step would be about drop / reach.
  expect(sharpest).toBeLessThan(drop / reach / 10);
  expect([at(200, 5), at(200, 15 + reach)]).toEqual([drop, 0]);
});

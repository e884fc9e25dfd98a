import { expect, test } from 'vitest';
import { parseCubeFile } from './cube-file.ts';

const rows = Array.from({ length: 8 }, (_, i) => [i & 1, (i >> 1) & 1, (i >> 2) / 4]);
const CLEAN = `TITLE "Cold #2"\nLUT_3D_SIZE 2\n${rows.map((row) => row.join(' ')).join('\n')}\n`;
const parse = (content) => parseCubeFile(Buffer.from(content), 'f.cube');

test.each([
  CLEAN,
  `\ufeff# LUT_3D_SIZE 33\r\n\r\n${CLEAN.replaceAll('\n', ' \r\n  ')}`,
  CLEAN.replaceAll(' ', '\t').replaceAll('0.25', '2.5E-01').replaceAll('\n', '\r'),
  Buffer.from(`\ufeff${CLEAN}`, 'utf16le'),
])('a cube reads the same however it was saved: %#', (content) => {
  const data = new Float32Array(rows.flatMap((row) => [...row, 1]));
  expect(parse(content)).toEqual({ size: 2, data, domainMin: [0, 0, 0], domainMax: [1, 1, 1] });
});

test('either way of giving the domain is read', () => {
  const domain = { domainMin: [-0.5, -0.5, -0.5], domainMax: [2, 2, 2] };
  expect(parse(`DOMAIN_MIN -0.5 -0.5 -0.5\nDOMAIN_MAX 2 2 2\n${CLEAN}`)).toMatchObject(domain);
  expect(parse(`LUT_3D_INPUT_RANGE -0.5 2\n${CLEAN}`)).toMatchObject(domain);
});

test.each([
  [CLEAN.replace('1 1 0.25\n', ''), 'it has 7 rows, and its size 2 needs 8'],
  [CLEAN.replace('0.25', '0,25'), 'line 7 should hold 3 numbers'],
  [`LUT_1D_SIZE 2\n${CLEAN}`, 'a 1D table'],
  [`DOMAIN_MAX 0 1 1\n${CLEAN}`, 'its domain is empty'],
  ['some notes', 'no LUT_3D_SIZE'],
])('a bad cube is refused with its cause: %#', (content, reason) => {
  expect(() => parse(content)).toThrow(new RegExp(`^f\\.cube: .*${reason}`));
});

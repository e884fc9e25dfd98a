import { InvalidArgumentError } from 'commander';
import { toNumber } from '../../packages/raster/formats/numbers.ts';

export function number(text: string): number {
  const value = toNumber(text);
  if (Number.isNaN(value)) throw new InvalidArgumentError('It must be a number, written like -1234.5.');
  return value;
}

export const numbers =
  (separator: string) =>
  (text: string): number[] =>
    text.split(separator).map(number);

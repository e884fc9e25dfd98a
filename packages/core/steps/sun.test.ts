import { expect, test } from 'vitest';
import { fromLatLon } from '../../cube/index.ts';
import { sunDirection } from './sun.ts';

const degreesOff = (direction, lat, lon) => (direction.angleTo(fromLatLon(lat, lon)) * 180) / Math.PI;

test.each([
  // Reda and Andreas, "Solar Position Algorithm for Solar Radiation Applications": the declination, and an hour
  // angle of 11.1059 degrees at longitude -105.1786.
  ['earth', '2003-10-17T12:30:30-07:00', -9.31434, -105.1786 - 11.1059, 0.002],
  // Meeus, "Astronomical Algorithms", example 53.a, for 0h dynamical time. His lunar axes are not quite the IAU's.
  ['moon', '1992-04-11T23:59:01Z', 1.46, 67.89, 0.05],
  // The example of NAIF's routine subslr, seen from the Earth at 0h on 11 August 2008: 1,165 s after the light left.
  ['mars', '2008-08-10T23:40:35Z', 23.42082, -175.81072, 0.02],
])('the Sun stands over the published point of the %s', async (body, time, lat, lon, tolerance) => {
  const direction = await sunDirection(body, time);
  expect(direction.length()).toBeCloseTo(1, 12);
  expect(degreesOff(direction, lat, lon)).toBeLessThan(tolerance);
});

test('a time without a zone is UTC, wherever the machine is', async () => {
  const expected = await sunDirection('earth', new Date(Date.UTC(2024, 3, 8, 18, 17)));
  for (const time of [
    '2024-04-08T18:17',
    '2024-04-08 18:17:00 UTC',
    '2024-04-08T20:17+02',
    '2024-04-08T12:47:00.0-0530',
  ]) {
    expect(await sunDirection('earth', time)).toEqual(expected);
  }
});

test('what is no time or no known body is refused', async () => {
  for (const time of ['04/08/2024', '2023-02-30', '2024-04-08T25:00', 'noon', new Date(Number.NaN)]) {
    await expect(sunDirection('moon', time)).rejects.toThrow('is not a date and time. Write it like');
  }
  await expect(sunDirection('venus', '2024-04-08')).rejects.toThrow('earth, moon, mars, not for "venus"');
});

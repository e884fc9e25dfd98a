export const EARTH_MEAN_RADIUS = 6371000;

const BODIES =
  'Mercury Venus Moon Mars Phobos Deimos Ceres Vesta Jupiter Io Europa Ganymede Callisto Saturn Mimas Enceladus ' +
  'Tethys Dione Rhea Titan Iapetus Uranus Neptune Triton Pluto Charon';
const BODY_NAME = new RegExp(`(?<![a-z])(${BODIES.replaceAll(' ', '|')})(?![a-z])`, 'i');

export const titleCase = (name: string): string =>
  name.toLowerCase().replace(/(?<![a-z])[a-z]/g, (letter) => letter.toUpperCase());

/** Finds `Mars` in `GCS_MARS_2000`. */
export function bodyNamedIn(text: string): string | undefined {
  const name = BODY_NAME.exec(text)?.[1];
  return name && titleCase(name);
}

/** True for the semi-major axis of any ellipsoid or sphere that has been used for the Earth. */
export const isEarthSized = (radius: number): boolean => radius > 6.35e6 && radius < 6.39e6;

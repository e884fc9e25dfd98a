// The columns of a CSV file and the properties of a GeoJSON feature go by the same names.
import { Color } from 'three';
import type { Rgba } from '../scenes/scene.ts';
import { type Annotations, meridian, type PlaceSymbol, parallel } from './annotations.ts';
import { type DecimalMark, metresIn, parseLength } from './typed-numbers.ts';

/** The best name comes first. */
const NAMES = {
  name: [
    'name',
    'featurename',
    'placename',
    'label',
    'title',
    'place',
    'site',
    'city',
    'crater',
    'feature',
    'nom',
    'nombre',
  ],
  lat: ['latitude', 'lat', 'centerlatitude', 'centerlat', 'centrelatitude', 'decimallatitude', 'y'],
  lon: ['longitude', 'lon', 'long', 'lng', 'centerlongitude', 'centerlon', 'centrelongitude', 'decimallongitude', 'x'],
  diameter: ['diameter', 'diam'],
  radius: ['radius'],
  type: ['featuretypecode', 'type', 'markersymbol'],
  color: ['markercolor', 'color', 'colour'],
  system: ['coordinatesystem'],
};
type Field = keyof typeof NAMES;

const SYMBOLS = new Map<string, PlaceSymbol>([
  ['aa', 'circle'],
  ['sf', 'faint circle'],
  ['lf', 'flag'],
  ['mo', 'peak'],
  ['@*', 'star'],
  ['@c', 'camera'],
  ...(['text', 'circle', 'dot', 'peak', 'flag', 'star', 'camera'] as const).map((name) => [name, name] as const),
]);

/** Where each field is among a header's cells, and how its values count. */
export interface Fields {
  at: Partial<Record<Field, number>>;
  metresPerUnit: number;
  /** -1 if the heading says that the angle counts southwards or westwards. */
  latSense: number;
  lonSense: number;
}

export const LEGACY_FIELDS: Fields = {
  at: { name: 0, lat: 1, lon: 2, diameter: 3, radius: 4, type: 5 },
  metresPerUnit: 1,
  latSense: 1,
  lonSense: 1,
};

const QUALIFIER = /^(deg(rees?)?|dd|decimal|wgs|84|wgs84|in|n|s|e|w|north|south|east|west)$/;

/** "Diameter (km)" has the key `diameter` and the note `km`. */
function splitHeading(heading: string): { key: string; notes: string[] } {
  const wordsOf = (text: string) => text.toLowerCase().match(/[\p{L}\d]+/gu) ?? [];
  const [main, ...bracketed] = heading.replace(/(?<=[a-z])(?=[A-Z])/g, ' ').split(/[([]/);
  const words: string[] = wordsOf(main);
  const notes: string[] = wordsOf(bracketed.join(' '));
  const isNote = (word = '') => QUALIFIER.test(word) || metresIn(word);
  while (words.length > 1 && isNote(words.at(-1))) notes.push(words.pop() as string);
  return { key: words.join(''), notes };
}

export function findFields(headings: string[]): Fields {
  const parts = headings.map(splitHeading);
  const keys = parts.map(({ key }) => key);
  const at: Fields['at'] = {};
  for (const [field, names] of Object.entries(NAMES)) {
    at[field as Field] = names.map((name) => keys.indexOf(name)).find((index) => index >= 0);
  }
  if (at.name === undefined && keys.some((key) => key.endsWith('name')))
    at.name = keys.findIndex((key) => key.endsWith('name'));
  const notesOf = (field: Field) => parts[at[field] ?? -1]?.notes ?? [];
  // The Gazetteer of Planetary Nomenclature gives kilometres, and does not say so.
  const isGazetteer = keys.some((key) => /^(clean(feature)?name|featuretypecode|approvalstatus)$/.test(key));
  if (isGazetteer && keys.includes('code')) at.type = keys.indexOf('code');
  // Anywhere but in the legacy columns, a radius could be that of anything.
  if (at.diameter === undefined || at.type === undefined || notesOf('radius').length) at.radius = undefined;
  const senseOf = (field: Field, forwards: RegExp, backwards: RegExp) =>
    notesOf(field).some((note) => backwards.test(note)) && !notesOf(field).some((note) => forwards.test(note)) ? -1 : 1;
  return {
    at,
    metresPerUnit: notesOf('diameter').map(metresIn).find(Boolean) ?? (isGazetteer ? 1000 : 1),
    latSense: senseOf('lat', /^n(orth)?$/, /^s(outh)?$/),
    lonSense: senseOf('lon', /^(e|east|negative)$/, /^w(est)?$/),
  };
}

/** A CSS name, or 3 or 6 hexadecimal digits. Anything else is data that happens to be called "color". */
export function parseColor(text: unknown): Rgba | undefined {
  const name = `${text}`.trim().toLowerCase();
  const digits = /^#?([\da-f]{6})$|^#([\da-f]{3})$/.exec(name);
  const named = Object.hasOwn(Color.NAMES, name) ? Color.NAMES[name as keyof typeof Color.NAMES] : undefined;
  const hex = digits ? Number.parseInt(digits[1] ?? digits[2].replace(/./g, '$&$&'), 16) : named;
  return hex === undefined ? undefined : [(hex >> 16) / 255, ((hex >> 8) & 255) / 255, (hex & 255) / 255, 1];
}

/** Adds what one row or point describes. */
export function addPlace(
  { places, lines }: Annotations,
  { at, metresPerUnit }: Fields,
  cells: string[],
  { lat, lon }: { lat: number; lon: number },
  decimalMark: DecimalMark,
): void {
  const cell = (field: Field) => cells[at[field] ?? -1] ?? '';
  const type = cell('type');
  const code = type.normalize('NFKC').replace(/\.$/, '').toLowerCase();
  if (code === '@#') {
    lines.push(lon ? meridian(lon) : parallel(lat));
    // The format cannot name the prime meridian, so a meridian is a whole great circle.
    if (lon) lines.push(meridian(lon - 180));
    return;
  }
  const diameter = parseLength(cell('diameter'), metresPerUnit, decimalMark);
  const radius = parseLength(cell('radius'), 1, decimalMark);
  const isRegion = at.diameter !== undefined && /^[a-z]{2}$/.test(code);
  places.push({
    name: cell('name')
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim()
      .normalize(),
    lat,
    lon: Math.abs(lon) > 180 ? lon - 360 * Math.sign(lon) : lon + 0,
    diameter,
    type,
    symbol: SYMBOLS.get(code) ?? (isRegion ? 'text' : diameter ? 'circle' : 'dot'),
    // Half of the diameter is the place's own radius, not the body's.
    radius: radius > 0.51 * diameter ? radius : undefined,
    color: cell('color') ? parseColor(cell('color')) : undefined,
  });
}

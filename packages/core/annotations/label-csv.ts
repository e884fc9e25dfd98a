import Papa from 'papaparse';
import { ScmError } from '../../cube/index.ts';
import { type Annotations, checkPosition, EntryFault, readEntry } from './annotations.ts';
import { addPlace, type Fields, findFields, LEGACY_FIELDS } from './fields.ts';
import { type DecimalMark, parseAngle } from './typed-numbers.ts';

const SEPARATORS = [',', ';', '\t', '|'];
/** How far down a header is looked for, under titles and notes. */
const MOST_ROWS_ABOVE = 50;
const SUMMARY = /^((grand |sub)?totals?|sum|average|mean):?$/i;

interface Row {
  cells: string[];
  line: number;
  hasBadQuotes: boolean;
}

interface Layout {
  separator: string;
  fields: Fields;
  /** The number of rows above the data. */
  start: number;
  columns: number;
}

/** The rows that hold anything, with trimmed cells. */
function readRows(text: string, separator: string, preview = 0): Row[] {
  // The parser honours a quote only right after the separator, and files aligned by hand have spaces there.
  const padded = new RegExp(`(^|[${separator}]) *("(?:[^"]|"")*") *(?=$|[${separator}])`, 'gm');
  const tight = text.replace(padded, '$1$2');
  const rows: Row[] = [];
  let line = 1;
  let start = 0;
  Papa.parse<string[]>(tight, {
    delimiter: separator,
    newline: '\n',
    step({ data, errors, meta }, parser) {
      const cells = data.map((cell) => cell.replace(/[\u200b\ufeff]/g, '').trim());
      while (cells.at(-1) === '') cells.pop();
      if (cells.length) rows.push({ cells, line, hasBadQuotes: errors.length > 0 });
      for (; start < meta.cursor; start++) if (tight[start] === '\n') line++;
      if (preview && rows.length === preview) parser.abort();
    },
  });
  return rows;
}

/** Without a header only the whole legacy row will do: any shorter list of numbers could be in another order. */
const isLegacyRow = ({ cells }: Row) =>
  cells.slice(1, 5).filter((cell) => /\d/.test(cell) || !cell).length === 4 && /^([a-z]{2}|@.)$/i.test(cells[5] ?? '');

function findLayout(text: string): Layout | undefined {
  for (const separator of SEPARATORS) {
    const rows = readRows(text, separator, MOST_ROWS_ABOVE);
    for (const [i, { cells }] of rows.entries()) {
      const fields = findFields(cells);
      if (fields.at.lat !== undefined && fields.at.lon !== undefined) {
        return { separator, fields, start: i + 1, columns: cells.length };
      }
    }
    if (!rows.some(isLegacyRow)) continue;
    // A title has no numbers beside it. A damaged first row has, and is reported.
    const start = rows.findIndex(({ cells }) => cells.length > 2 && cells.slice(1).some((cell) => /\d/.test(cell)));
    return { separator, fields: LEGACY_FIELDS, start, columns: 6 };
  }
  return undefined;
}

/** Coordinates never count thousands, so their mark is the decimal one. */
function findDecimalMark(rows: Row[], { fields: { at }, separator }: Layout): DecimalMark {
  const coordinates = rows.map(({ cells }) => `${cells[at.lat ?? -1]} ${cells[at.lon ?? -1]}`).join(' ');
  const [points, commas] = [/\d\.\d/.test(coordinates), /\d,\d/.test(coordinates)];
  if (points !== commas) return points ? '.' : ',';
  return separator === ',' && !commas ? '.' : undefined;
}

/** Under a heading in another language, the names are the first column of words that has no other use. */
function findNames(rows: Row[], { fields: { at }, columns }: Layout): number | undefined {
  const spare = Array.from({ length: columns }, (_, i) => i).filter((i) => !Object.values(at).includes(i));
  return spare.find((i) => 2 * rows.filter(({ cells }) => /^\p{L}/u.test(cells[i] ?? '')).length > rows.length);
}

/** Reads the legacy label CSV, or a table whose header names its columns. */
export function parseLabelCsv(text: string, file: string): Annotations {
  const layout = findLayout(text);
  if (!layout) {
    const first = text.trimStart().split('\n', 1)[0].slice(0, 60);
    const remedy = 'Add a header such as "name,latitude,longitude", or use the six legacy columns.';
    throw new ScmError(
      'invalid',
      file,
      `no row names a latitude and a longitude column (it starts "${first}"). ${remedy}`,
    );
  }
  const { separator, fields, start, columns } = layout;
  const all = readRows(text, separator);
  const header = all[start - 1]?.cells.join();
  const isNote = ({ cells }: Row) =>
    cells.join() === header || (cells[0].startsWith('#') && !/\d/.test(cells[fields.at.lon ?? -1] ?? ''));
  const rows = all.slice(start).filter((row) => !isNote(row));
  fields.at.name ??= findNames(rows, layout);
  const decimalMark = findDecimalMark(rows, layout);
  const annotations: Annotations = { places: [], lines: [], faults: [] };

  for (const { cells, line, hasBadQuotes } of rows) {
    // An open quote swallows the rows below it, so leaving out just this one would hide the loss.
    if (hasBadQuotes && cells.some((cell) => cell.includes('\n'))) {
      throw new ScmError(
        'invalid',
        file,
        `line ${line}: a quote is not closed. Close it, and double any quote in a name.`,
      );
    }
    readEntry(annotations, `line ${line}`, () => {
      if (hasBadQuotes) throw new EntryFault('its quotes do not pair up. Double any quote inside a quoted name.');
      if (line === rows.at(-1)?.line && SUMMARY.test(cells[0])) {
        throw new EntryFault(
          `"${cells[0]}" seems to sum up the table. Delete the row, or move it up if it is a place.`,
        );
      }
      if (cells.length > columns) {
        throw new EntryFault(
          `it has ${cells.length} cells, not ${columns}. Put quotes around any that holds "${separator}".`,
        );
      }
      const [latText, lonText, system] = [fields.at.lat, fields.at.lon, fields.at.system].map(
        (at) => cells[at ?? -1] ?? '',
      );
      if (!latText || !lonText)
        throw new EntryFault(`"${cells[0]}" lacks a latitude or a longitude. Give both, or delete the row.`);
      const lat = parseAngle(latText, 'latitude', fields.latSense);
      const lon = parseAngle(lonText, 'longitude', /\+\s*west/i.test(system) ? -1 : fields.lonSense);
      checkPosition(lat, lon, 'Check the order of the columns.');
      addPlace(annotations, fields, cells, { lat, lon }, decimalMark);
    });
  }
  return annotations;
}

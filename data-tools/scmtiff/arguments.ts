// The original's command line, parsed as getopt does: -n254, -n 254 and -N -9160,10770 all occur in Makefiles.
import { MAX_LEVEL } from '../../packages/cube/index.ts';
import { MAX_PAGE_SIZE } from '../../packages/format/head.ts';
import { toNumber } from '../../packages/raster/formats/numbers.ts';
import { UsageError } from '../builder/build-options.ts';

export const USAGE = `Usage: scmtiff -p PROCESS [-o OUTPUT] [options] INPUT...

  convert  [-n size] [-d depth] [-b bits] [-g 0|1] [-N a,b] [-E w,e,s,n] [-A] [-L c,d0,d1] [-P c,d0,d1]
  combine  [-m sum|max|avg|blend]
  mipmap   [-m avg|sum|max] [-A]        in place
  border
  finish   [-t FILE] [-l levels]        in place
  normal   -R r0,r1
  prune
  polish                                in place
  sample   [-R r0,r1] [-d depth]        reads "lat lon" lines
  extrema
  query
  rectify  [-n height] and the other options of convert

For new work, "scm-globe build" does all of this in one step.`;

export interface Arguments {
  process?: string;
  inputs: string[];
  output?: string;
  mode?: string;
  textFile?: string;
  size: number;
  depth?: number;
  bits?: number;
  signed?: boolean;
  virtualLevels: number;
  normalRange?: number[];
  radii?: number[];
  extent?: number[];
  longitudeFade?: number[];
  latitudeFade?: number[];
  alpha: boolean;
  help: boolean;
}

const WITH_VALUE = 'pomtndbglNRELP';
const SWITCHES = 'ATh';

function getopt(argv: string[]): { given: Map<string, string>; inputs: string[] } {
  const given = new Map<string, string>();
  const inputs: string[] = [];
  for (let i = 0; i < argv.length; i++) {
    const word = argv[i] === '--help' ? '-h' : argv[i];
    if (word === '--') return { given, inputs: [...inputs, ...argv.slice(i + 1)] };
    if (!/^-./.test(word)) inputs.push(word);
    for (let at = 1; word[0] === '-' && at < word.length; at++) {
      const letter = word[at];
      if (!(WITH_VALUE + SWITCHES).includes(letter)) throw new UsageError(`${word} is no option. Try scmtiff -h.`);
      const value = SWITCHES.includes(letter) ? '' : word.slice(at + 1) || argv[++i];
      if (value === undefined) throw new UsageError(`-${letter} needs a value. Try scmtiff -h.`);
      given.set(letter, value);
      if (WITH_VALUE.includes(letter)) break;
    }
  }
  return { given, inputs };
}

export function parseArguments(argv: string[]): Arguments {
  const { given, inputs } = getopt(argv);
  const numbers = (letter: string, form: string, test: (values: number[]) => boolean) => {
    const values = given.get(letter)?.split(',').map(toNumber);
    if (!values || (values.every(Number.isFinite) && test(values))) return values;
    throw new UsageError(`-${letter} must be ${form}, not "${given.get(letter)}".`);
  };
  const whole = (letter: string, least: number, most: number) =>
    numbers(
      letter,
      `a whole number from ${least} to ${most}`,
      ([value, extra]) => extra === undefined && Number.isInteger(value) && value >= least && value <= most,
    )?.[0];
  const fade = (letter: string) => numbers(letter, 'three angles, c,d0,d1', (values) => values.length === 3);
  const signed = whole('g', 0, 1);
  return {
    process: given.get('p'),
    inputs,
    output: given.get('o'),
    mode: given.get('m'),
    textFile: given.get('t'),
    size: whole('n', 1, given.get('p') === 'rectify' ? 2 ** 22 : MAX_PAGE_SIZE) ?? 512,
    depth: whole('d', 0, MAX_LEVEL),
    bits: numbers('b', '8, 16 or 32', (values) => ['8', '16', '32'].includes(`${values}`))?.[0],
    signed: signed === undefined ? undefined : signed === 1,
    virtualLevels: whole('l', 0, 8) ?? 0,
    normalRange: numbers('N', 'two different numbers, a,b', (values) => values.length === 2 && values[0] !== values[1]),
    radii: numbers('R', 'two numbers, r0,r1', (values) => values.length === 2),
    extent: numbers(
      'E',
      'four angles, w,e,s,n',
      (values) => values.length === 4 && values[0] !== values[1] && values[2] !== values[3],
    ),
    longitudeFade: fade('L'),
    latitudeFade: fade('P'),
    alpha: given.has('A'),
    help: given.has('h'),
  };
}

/** The first mode is the default. */
export function chooseMode<const Mode extends string>({ mode, process }: Arguments, modes: Mode[]): Mode {
  const chosen = modes.find((each) => each === (mode ?? modes[0]));
  if (chosen) return chosen;
  throw new UsageError(`-m for ${process} must be one of ${modes.join(', ')}, not "${mode}".`);
}

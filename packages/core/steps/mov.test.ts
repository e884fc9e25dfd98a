import fc from 'fast-check';
import { Euler, Quaternion, Vector3 } from 'three';
import { expect, onTestFinished, test } from 'vitest';
import { ScmSystem } from '../../../entry/node.ts';
import { formatMov, parseMov } from './mov.ts';
import { ScmStep } from './step.ts';

const CLEAN = '0 0 6371000.5 0 90 0 -90 0 0\n1500 -0.25 0 90 0 0 0 0 0\n';
const parse = (content) => parseMov(content, 'flight.mov', 'Earth', 'Sky');
const utf16 = (text) => Buffer.from(text, 'utf16le');
const rounded = (vector) => vector.toArray().map((value) => Math.round(value * 1e6) / 1e6 + 0);

test('a clean file gives positions, lines of sight and lights', () => {
  const read = parse(CLEAN).map(({ position, distance, orientation, light }) =>
    [position.clone().multiplyScalar(distance), new Vector3(0, 0, -1).applyQuaternion(orientation), light].map(rounded),
  );
  expect(read).toEqual([
    [
      [0, 0, 6371000.5],
      [-1, 0, 0],
      [0, 1, 0],
    ],
    [
      [1500, -0.25, 0],
      [0, 1, 0],
      [0, 0, 1],
    ],
  ]);
});

test.each([
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['CR alone', CLEAN.replaceAll('\n', '\r')],
  ['no last line end', CLEAN.trim()],
  ['tabs', CLEAN.replaceAll(' ', '\t')],
  ['padded columns', CLEAN.replaceAll(' ', '  \t ').replaceAll('\n', ' \n  ')],
  ['no-break spaces', CLEAN.replaceAll(' ', '\u00a0')],
  ['a byte-order mark', Buffer.from(`\ufeff${CLEAN}`)],
  ['two files joined, marks and all', Buffer.from(`\ufeff${CLEAN.replace('\n', '\n\ufeff')}`)],
  ['UTF-16', utf16(`\ufeff${CLEAN}`)],
  ['big-endian UTF-16', utf16(`\ufeff${CLEAN}`).swap16()],
  ['UTF-16 with no mark', utf16(CLEAN)],
  ['blank lines', `\n \n${CLEAN.replaceAll('\n', '\n\t\n\n')}`],
  ['comments', `# Ünï\n// two\n; three\n% four\n${CLEAN.replace('\n', ' # five\n')}`],
  ['a comment in a code page', Buffer.from(`# 90\xb0 \xfcber Tycho\n${CLEAN}`, 'latin1')],
  ['exponents and signs', '0. +0 6.3710005E+06 .0 9e1 0e-999 -90.000 0 0\n1.5e+003 -2.5e-1 0 90 0 0 0 0 0\n'],
  ['a typeset minus', CLEAN.replaceAll('-', '\u2212')],
  ['quoted cells', CLEAN.replace(/\S+/g, '"$&"')],
  ['six columns', CLEAN.replace(' 0 0 0\n', '\n')],
  ['a DOS end mark', `${CLEAN}\x1a`],
])('%s: the same steps', (_, content) => expect(parse(content)).toEqual(parse(CLEAN)));

test.each([
  ['1 2 3\r\n\r\n# note\r\n1 2 x\r\n', /line 4: "x" is not a number/],
  ['1,5 2 3', /line 1: "1,5" is not a number.*decimal points/],
  ['1 2 3\n1 2 nan', /line 2: "nan"/],
  ['1 2 1e999', /line 1: "1e999"/],
  ['\t2\t3', /line 1: a column is empty/],
  ['#N/A\t2\t3', /line 1: "#N\/A"/],
  ['1\t2\t#DIV/0!', /line 1: "#DIV/],
  ['1 2 0x10', /line 1: "0x10"/],
  ['1 2 1.#INF 4 5 6', /line 1: "1.#INF"/],
  ['1 2 3 4 5 6 7 8 9 10', /line 1: there are 10 columns/],
  ['1\t\t3\t4\t5\t6', /line 1: a column is empty/],
  ['1 2 3\n4\u202f000 5 6', /line 2: "4\u202f000"/],
  [Buffer.from('1 2 3\n4 5 6\xb0', 'latin1'), /line 2: "6°"/],
])('%j is reported with its line, and the queue is kept', (content, reason) => {
  const system = new ScmSystem();
  onTestFinished(() => system.dispose());
  system.importQueue(CLEAN);
  const before = system.exportQueue();
  expect(() => system.importQueue(content, 'flight.mov')).toThrow(new RegExp(`^flight.mov: ${reason.source}`));
  expect(system.exportQueue()).toBe(before);
});

test('any step comes back within a nanometre in a metre and a nanoradian, even pitched straight up', () => {
  const angle = fc.oneof(
    fc.double({ min: -4, max: 4, noNaN: true }),
    fc.constantFrom(Math.PI / 2, -Math.PI / 2, Math.PI / 2 - 1e-8, Math.PI),
  );
  const turn = fc
    .tuple(angle, angle, angle)
    .map((angles) => new Quaternion().setFromEuler(new Euler(...angles, 'ZXY')));
  const check = (orientation, other) => {
    const light = new Vector3(0, 0, 1).applyQuaternion(other);
    const [step] = parse(formatMov([new ScmStep({ position: light, distance: 6371000, orientation, light })]));
    const { x, y, z } = step.orientation.invert().multiply(orientation);
    expect(
      Math.max(2 * Math.hypot(x, y, z), step.light.distanceTo(light), step.position.distanceTo(light)),
    ).toBeLessThan(1e-9);
  };
  fc.assert(fc.property(turn, turn, check), { seed: 1, numRuns: 1000 });
});

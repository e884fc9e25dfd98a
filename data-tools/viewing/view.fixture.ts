import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fullTree, makeScm } from '../../packages/format/scm-file.fixture.ts';
import { commandPath } from '../tools.fixture.ts';

/** Runs `scm-globe view` on a free port. `started` gives its address. */
export function startView(args, env = {}) {
  const child = spawn(process.execPath, [commandPath('scm-globe'), 'view', '--no-open', '--port', '0', ...args], {
    env: { ...process.env, ...env },
  });
  const closed = once(child, 'close');
  const view = {
    child,
    messages: '',
    started: Promise.race([once(child.stdout, 'data').then((line) => `${line}`.trim()), closed.then(() => undefined)]),
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return closed;
    },
  };
  child.stderr.on('data', (text) => {
    view.messages += text;
  });
  return view;
}

export const colorFile = (valueAt, metadata = {}, depth = 1) =>
  makeScm({
    format: { pageSize: 62, channels: 3, sampleType: 'uint8' },
    valueAt,
    stored: fullTree(depth),
    metadata: { kind: 'color', values: [0, 255], ...metadata },
  });

/** Hills of up to 30 km on a planet of Earth's size. */
export const heightFile = (depth = 1) =>
  makeScm({
    format: { pageSize: 62, channels: 1, sampleType: 'int16' },
    valueAt: ({ x, y }) => 30000 * Math.sin(9 * x) * Math.cos(9 * y),
    stored: fullTree(depth),
    bounds: [-30000, 30000],
    metadata: { kind: 'height', values: [0, 32767], range: [-30000, 30000], radius: 6371000 },
  });

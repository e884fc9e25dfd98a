import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';

const tsc = (flags) => {
  const { status, stdout } = spawnSync(`npx tsc ${flags}`, { shell: true, encoding: 'utf8' });
  return { status, stdout };
};

test('the published declarations are whole without their internal members', () => {
  const folder = '.cache/declarations';
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  expect(tsc(`--outDir ${folder}`)).toEqual({ status: 0, stdout: '' });
  const entries = `${folder}/entry/browser.d.ts ${folder}/data-tools/tools.d.ts`;
  const asUser = '--ignoreConfig --noEmit --strict --module nodenext --target es2022 --lib es2023,dom';
  expect(tsc(`${asUser} ${entries}`)).toEqual({ status: 0, stdout: '' });
});

import { spawnSync } from 'node:child_process';
import { findChromium } from '../../data-tools/rendering/chromium.ts';

const run = (command) => spawnSync(command, { shell: true, stdio: 'inherit' });

/** Runs once before the browser tests. Where there is no Chromium it installs Playwright's, or as root, Debian's. */
export function setup() {
  if (!findChromium()) run('npx playwright install chromium');
  if (!findChromium() && process.getuid?.() === 0) {
    run(
      'apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq chromium libegl1 libegl-mesa0 libgl1-mesa-dri libgles2',
    );
  }
  if (!findChromium()) throw new Error('No Chromium could be found or installed. Install one, or set SCM_CHROMIUM.');
}

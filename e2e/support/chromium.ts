import { execSync } from 'node:child_process';
import { chromium } from 'playwright';
import { findChromium as findInstalled } from '../../data-tools/rendering/chromium.ts';

/** The two software WebGL2 back ends. They differ, so rendering tests run on both. */
export const FLAGS = {
  swiftshader: ['--use-angle=swiftshader', '--enable-unsafe-swiftshader'],
  llvmpipe: ['--use-angle=gl-egl', '--ignore-gpu-blocklist', '--enable-gpu'],
};

/** Mesa's back end exists only on Linux. */
export const backends = process.platform === 'linux' ? ['swiftshader', 'llvmpipe'] : ['swiftshader'];

/** The one that `scm-globe render` would use. Where there is none, Playwright's own is installed. */
export function findChromium() {
  if (!findInstalled()) execSync('npx playwright install chromium', { stdio: 'inherit' });
  return findInstalled();
}

export function launchChromium(backend = 'swiftshader') {
  return chromium.launch({ executablePath: findChromium(), args: [...FLAGS[backend], '--disable-quic'] });
}

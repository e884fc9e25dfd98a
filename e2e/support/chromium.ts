import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright';

/** The two software WebGL2 back ends. They differ, so rendering tests run on both. */
const FLAGS = {
  swiftshader: ['--use-angle=swiftshader', '--enable-unsafe-swiftshader'],
  llvmpipe: ['--use-angle=gl-egl', '--ignore-gpu-blocklist', '--enable-gpu'],
};

/** Mesa's back end exists only on Linux. */
export const backends = process.platform === 'linux' ? ['swiftshader', 'llvmpipe'] : ['swiftshader'];

/** SCM_CHROMIUM, then PATH, then Playwright's own, which is installed if need be. */
export function findChromium() {
  if (process.env.SCM_CHROMIUM) return process.env.SCM_CHROMIUM;
  const folders = (process.env.PATH ?? '').split(delimiter);
  const names = ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe'];
  const onPath = names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
  if (onPath) return onPath;
  if (!existsSync(chromium.executablePath())) execSync('npx playwright install chromium', { stdio: 'inherit' });
  return chromium.executablePath();
}

export function launchChromium(backend = 'swiftshader') {
  return chromium.launch({ executablePath: findChromium(), args: [...FLAGS[backend], '--disable-quic'] });
}

// Makes a fresh clone runnable. It may import nothing that needs installing.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const installedLock = 'node_modules/.installed-lock.json';
const lock = readFileSync('package-lock.json', 'utf8');
if (!existsSync(installedLock) || readFileSync(installedLock, 'utf8') !== lock) {
  console.error('Installing dependencies...');
  execSync('npm ci --include=dev --ignore-scripts', { stdio: ['ignore', 2, 2] });
  writeFileSync(installedLock, lock);
}

await import('./build.js');

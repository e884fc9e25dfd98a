import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { findViolations, sourceFolders } from './import-rules.js';

const paths = sourceFolders
  .filter(existsSync)
  .flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name.replaceAll('\\', '/')}`),
  )
  .filter((path) => path.endsWith('.ts') && !/\.(test|fixture)\.ts$/.test(path));
const violations = paths.flatMap((path) => findViolations(path, readFileSync(path, 'utf8')));

console.log(violations.join('\n') || `Imports point the right way in ${paths.length} files.`);
process.exitCode = violations.length ? 1 : 0;

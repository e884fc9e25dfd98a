import type { Command } from 'commander';
import { ScmError } from '../../packages/cube/index.ts';
import { brief } from '../builder/summary.ts';
import { type ExportOptions, exportRaster } from '../export/export.ts';
import { withScmFile } from '../files/scm-file.ts';
import { describeFile, info } from '../inspection/info.ts';
import { readPoints } from '../inspection/point-lines.ts';
import { physicalSampler } from '../inspection/sample.ts';
import { verify } from '../inspection/verify.ts';
import { withProgress } from '../progress.ts';
import { number, numbers } from './arguments.ts';
import { printLine } from './run-command.ts';

export function registerSample(program: Command): void {
  program
    .command('sample')
    .description('print the values at each "lat lon" line of standard input')
    .argument('<file>')
    .action((name: string) =>
      withScmFile(name, async (file) => {
        const valuesAt = physicalSampler(file);
        for await (const [lat, lon] of readPoints(process.stdin)) {
          const values = await valuesAt(lat, lon);
          await printLine(values?.map((value) => brief(value, 10)).join(' ') ?? 'nodata');
        }
      }),
    );
}

export function registerInfo(program: Command): void {
  program
    .command('info')
    .description('describe a file')
    .argument('<file>')
    .option('--json', 'print JSON')
    .action(async (name: string, { json }: { json?: boolean }) => {
      const found = await info(name);
      console.log(json ? JSON.stringify(found, undefined, 2) : describeFile(found));
    });
}

export function registerVerify(program: Command): void {
  program
    .command('verify')
    .description('check every page, border and bound')
    .argument('<file>')
    .action(async (name: string) => {
      const { pages, problems, notes } = await withProgress('Verifying', (onProgress) => verify(name, { onProgress }));
      for (const line of [...notes, ...problems]) console.log(`${name}: ${line}`);
      if (problems.length) throw new ScmError('invalid', name, 'it is not sound. Copy or build it again.');
      console.log(`${name}: all ${pages} pages are sound.`);
    });
}

export function registerExport(program: Command): void {
  program
    .command('export')
    .description('write an equirectangular GeoTIFF or picture, or six cube faces')
    .argument('<file>')
    .requiredOption('-o, --output <path>', 'a .tif, .png, .jpg or .webp file, or a folder for six faces')
    .option('--faces', 'write six faces, named NAME_px.EXT and so on')
    .option('--width <pixels>', 'across the map or each face (default: as fine as the pages)', number)
    .option('--bounds <w,s,e,n>', "degrees (default: the file's extent)", numbers(','))
    .action(async (name: string, flags: ExportOptions & { output: string }) => {
      const paths = await withProgress('Exporting', (onProgress) =>
        exportRaster(name, flags.output, { ...flags, onProgress }),
      );
      console.error(`Wrote ${paths.join(', ')}`);
    });
}

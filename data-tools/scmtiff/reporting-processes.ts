import { fromLatLon, locate, MAX_LEVEL, pageLevel, SAMPLE_TYPES } from '../../packages/cube/index.ts';
import { UsageError } from '../builder/build-options.ts';
import { childrenOf } from '../builder/page-tree.ts';
import { printLine } from '../commands/run-command.ts';
import { storedPages, withScmFile } from '../files/scm-file.ts';
import { PageSampler } from '../inspection/page-sampler.ts';
import { readPoints } from '../inspection/point-lines.ts';
import type { Arguments } from './arguments.ts';

export async function sample({ inputs, depth = MAX_LEVEL, radii: [low, high] = [0, 1] }: Arguments): Promise<void> {
  if (inputs.length > 1) throw new UsageError('sample takes one input.');
  await withScmFile(inputs[0], async (file) => {
    const sampler = new PageSampler(file, Math.min(depth, file.depth));
    for await (const [lat, lon] of readPoints(process.stdin)) {
      const point = locate(fromLatLon(lat, lon));
      const page = await sampler.find(point);
      const values = Array.from({ length: file.channels }, (_, channel) =>
        page ? sampler.interpolate(page, point, channel) : 0,
      );
      await printLine(values.map((value) => `${(low + (high - low) * value).toFixed(6)} `).join(''));
    }
  });
}

export async function query({ inputs }: Arguments): Promise<void> {
  let total = 0;
  for (const name of inputs) {
    await withScmFile(name, async (file) => {
      const { pageSize, channels } = file;
      const pages = await storedPages(file);
      const isLeaf = (index: number) =>
        pageLevel(index) === MAX_LEVEL || !childrenOf(index).some((child) => pages.has(child));
      const leaves = [...pages.keys()].filter(isLeaf).length;
      const sampleBytes = SAMPLE_TYPES[file.sampleType].bytes;
      const bytes = leaves * pageSize ** 2 * channels * sampleBytes;
      total += bytes;
      const shape = `pixels: ${pageSize} channels: ${channels} bits: ${8 * sampleBytes}`;
      console.log(`${name} ${shape} pages: ${file.reader.catalog.count} leaves: ${leaves} bytes: ${bytes}`);
    });
  }
  console.log(`total bytes: ${total}`);
}

// The processes that make a new, unfinished file from the pages of others.
import { type PageFormat, pageParent, ScmError } from '../../packages/cube/index.ts';
import { formatDescription } from '../../packages/format/description.ts';
import type { EncodedPage } from '../../packages/format/file-layout.ts';
import { UsageError } from '../builder/build-options.ts';
import { neighboursOf } from '../builder/page-border.ts';
import type { Remote } from '../builder/worker-pool.ts';
import { hasAlpha, type ScmFile, storedPages, withScmFile } from '../files/scm-file.ts';
import { refuseToOverwrite, withScratch } from '../files/scratch-folder.ts';
import { type Arguments, chooseMode } from './arguments.ts';
import { normalFormat, type PageEditor, type PagePlace } from './page-editor.ts';
import { forEachPage, withEditors, writeUnfinished } from './page-run.ts';

interface Input extends ScmFile {
  pages: Map<number, number>;
}

const openInput = (name: string): Promise<Input> =>
  withScmFile(name, async (file) => ({ ...file, pages: await storedPages(file) }));

function onlyInput({ inputs, process }: Arguments): Promise<Input> {
  if (inputs.length > 1) throw new UsageError(`${process} takes one input.`);
  return openInput(inputs[0]);
}

/** The page's place as a list, which is empty if the file does not hold it. */
function placesOf({ name: file, pages }: Input, index: number): PagePlace[] {
  const offset = pages.get(index);
  return offset ? [{ file, index, offset }] : [];
}

interface Copy {
  label: string;
  from: Input[];
  format?: PageFormat;
  /** Whether values still mean what the first input's description says. */
  keepsMeaning?: boolean;
  make(editor: Remote<PageEditor>, index: number): Promise<EncodedPage | undefined>;
  keep?(index: number, made: boolean): boolean;
}

async function copyPages({ output = 'out.tif', inputs }: Arguments, copy: Copy): Promise<void> {
  const [first] = copy.from;
  const indices = [...new Set(copy.from.flatMap(({ pages }) => [...pages.keys()]))].sort((a, b) => a - b);
  const description = copy.keepsMeaning ? formatDescription(first.description ?? '', first.metadata) : '';
  refuseToOverwrite(output, inputs);
  await withScratch(output, (scratch) =>
    withEditors(first.format, (pool) =>
      writeUnfinished(scratch, copy.format ?? first.format, description, (add) =>
        forEachPage(copy.label, pool, indices, copy.make, (page, index) => {
          if (copy.keep?.(index, !!page) ?? true) add(page, index);
        }),
      ),
    ),
  );
}

const describeFormat = ({ pageSize, channels, sampleType }: PageFormat) =>
  `size ${pageSize}, ${channels} x ${sampleType}`;

export async function combine(args: Arguments): Promise<void> {
  const mode = chooseMode(args, ['sum', 'max', 'avg', 'blend']);
  const from: Input[] = [];
  for (const name of args.inputs) from.push(await openInput(name));
  const [first] = from;
  const odd = from.find((input) => describeFormat(input) !== describeFormat(first));
  if (odd) {
    const reason = `its pages (${describeFormat(odd)}) differ from those of ${first.name} (${describeFormat(first)}). Convert both with the same options.`;
    throw new ScmError('invalid', odd.name, reason);
  }
  if (mode === 'blend' && !hasAlpha(first)) {
    throw new ScmError('invalid', first.name, 'it has no alpha to blend by. Convert the inputs with -A.');
  }
  const make: Copy['make'] = (editor, index) =>
    editor.combine(
      from.flatMap((input) => placesOf(input, index)),
      mode,
    );
  await copyPages(args, { label: 'Combining', from, make });
}

export async function border(args: Arguments): Promise<void> {
  const input = await onlyInput(args);
  const make: Copy['make'] = (editor, index) =>
    editor.border([index, ...neighboursOf(index)].flatMap((page) => placesOf(input, page)));
  await copyPages(args, { label: 'Bordering', from: [input], keepsMeaning: true, make });
}

export async function normal(args: Arguments): Promise<void> {
  const { radii = [0, 1] } = args;
  const input = await onlyInput(args);
  const make: Copy['make'] = (editor, index) => editor.normal(placesOf(input, index)[0], radii);
  await copyPages(args, { label: 'Computing normals', from: [input], format: normalFormat(input), make });
}

export async function prune(args: Arguments): Promise<void> {
  const input = await onlyInput(args);
  const dropped = new Set<number>();
  const isDropped = (index?: number): boolean =>
    index !== undefined && (dropped.has(index) || isDropped(pageParent(index)));
  await copyPages(args, {
    label: 'Pruning',
    from: [input],
    keepsMeaning: true,
    make: (editor, index) => editor.unlessConstant(placesOf(input, index)[0], index < 6),
    keep(index, made) {
      if (!made) dropped.add(index);
      return !isDropped(index);
    },
  });
}

import { MAX_LEVEL, pageLevel, ScmError } from '../cube/index.ts';
import type { CatalogBlock } from './catalog.ts';
import type { Head } from './head.ts';
import { Directory, damaged, Tag } from './tiff-directory.ts';

/** Lists a file's pages by visiting every directory, as a file without a catalog needs. */
export async function walkChain({ directory: head }: Head): Promise<CatalogBlock> {
  const { source } = head;
  if (source.remote) {
    const reason = 'it has no catalog, so it cannot be streamed. Run "scmtiff -p finish" on it.';
    throw new ScmError('unsupported', source.name, reason);
  }
  const offsets = new Map<number, number>();
  const seen = new Set<number>();
  for (let offset = head.next; offset; ) {
    if (seen.has(offset)) throw damaged(source, 'its directories form a loop');
    seen.add(offset);
    const directory = await Directory.read(source, offset);
    // The tag says LONG, but deep pages fill all eight bytes.
    const index = directory.field(Tag.pageIndex).value;
    if (pageLevel(index) > MAX_LEVEL) throw damaged(source, `the page at byte ${offset} has an impossible index`);
    offsets.set(index, offset);
    offset = directory.next;
  }
  const indices = Float64Array.from(offsets.keys()).sort();
  return { indices, offsets: indices.map((index) => offsets.get(index) as number) };
}

import { ScmError } from '../cube/index.ts';

/** Which version of a file is being read. Its readers share one, so that they never mix bytes of two. */
export interface Edition {
  stamp?: string;
}

export function checkEdition(edition: Edition, stamp: string, file: string): void {
  edition.stamp ??= stamp;
  if (edition.stamp !== stamp)
    throw new ScmError('invalid', file, 'the file was replaced while it was open. Open it again.');
}

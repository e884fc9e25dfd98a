import { once } from 'node:events';
import { constants } from 'node:os';
import { CommanderError } from 'commander';
import { ScmError } from '../../packages/cube/index.ts';
import { UsageError } from '../builder/build-options.ts';

/** Waits for a slow reader rather than piling lines up in memory. */
export async function printLine(line: string): Promise<void> {
  if (!process.stdout.write(`${line}\n`)) await once(process.stdout, 'drain');
}

/** Runs a command line. The status is 0, 1 for a failure, or 2 for wrong usage. */
export async function runCommand(name: string, main: () => Promise<unknown>): Promise<void> {
  // Leaving by `exit` lets temporary files be removed.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.once(signal, () => process.listenerCount(signal) || process.exit(128 + constants.signals[signal]));
  }
  // A reader such as `head` may stop listening.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') console.error(`${name}: standard output could not be written (${error.message}).`);
    process.exit(error.code === 'EPIPE' ? 0 : 1);
  });
  try {
    await main();
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode ? 2 : 0;
      return;
    }
    const expected = error instanceof ScmError || error instanceof UsageError;
    console.error(`${name}:`, expected ? error.message : error);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  }
}

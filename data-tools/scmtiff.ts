#!/usr/bin/env node
import { UsageError } from './builder/build-options.ts';
import { runCommand } from './commands/run-command.ts';
import { finish, mipmap, polish } from './scmtiff/appending-processes.ts';
import { parseArguments, USAGE } from './scmtiff/arguments.ts';
import { border, combine, normal, prune } from './scmtiff/copying-processes.ts';
import { query, sample } from './scmtiff/reporting-processes.ts';
import { convert, extrema, rectify } from './scmtiff/source-processes.ts';

const PROCESSES = { convert, combine, mipmap, border, finish, normal, prune, polish, sample, extrema, query, rectify };

await runCommand('scmtiff', async () => {
  const args = parseArguments(process.argv.slice(2));
  if (args.help) return console.log(USAGE);
  const run = Object.entries(PROCESSES).find(([name]) => name === args.process)?.[1];
  if (!run)
    throw new UsageError(`${args.process ? `"${args.process}" is no process` : 'name a process with -p'}.\n\n${USAGE}`);
  if (!args.inputs.length) throw new UsageError(`${args.process} needs an input.`);
  await run(args);
});

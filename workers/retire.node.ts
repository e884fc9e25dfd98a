import { setTimeout } from 'node:timers/promises';
import type { Worker } from 'node:worker_threads';

const POLL_MILLISECONDS = 15;
const MAX_POLLS = 20;
const QUIET_MICROSECONDS = 1500;

/**
 * Ends an idle worker. Node 20 can abort the whole process if a worker ends while V8 is still optimising its code on
 * another thread, so this first waits, briefly, for the process to stop using the processor.
 */
export async function retireWorker(worker: Worker): Promise<void> {
  for (let polls = 0, quiet = 0; polls < MAX_POLLS && quiet < 2; polls++) {
    const before = process.cpuUsage();
    await setTimeout(POLL_MILLISECONDS);
    const { user, system } = process.cpuUsage(before);
    quiet = user + system < QUIET_MICROSECONDS ? quiet + 1 : 0;
  }
  await worker.terminate();
}

const BAR_CELLS = 30;

export function formatDuration(seconds: number): string {
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  const minutes = Math.floor(whole / 60);
  return minutes < 60 ? `${minutes} min ${whole % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function formatBytes(bytes: number): string {
  const step = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${Number((bytes / 1000 ** step).toPrecision(3))} ${['bytes', 'kB', 'MB', 'GB', 'TB'][step]}`;
}

/** A bar on a terminal. Elsewhere, as in a batch job's log, a plain line for each tenth. */
export class ProgressBar {
  private started?: number;
  private drawn = -Infinity;
  private tenths = 0;
  private visible = false;

  constructor(
    private readonly label: string,
    private readonly stream: Pick<NodeJS.WriteStream, 'write' | 'isTTY' | 'columns'> = process.stderr,
    private readonly now = () => performance.now(),
  ) {}

  readonly update = (fraction: number): void => {
    const now = this.now();
    this.started ??= now;
    const seconds = (now - this.started) / 1000;
    const left =
      fraction > 0 && fraction < 1 && seconds > 0.5
        ? `, ${formatDuration((seconds * (1 - fraction)) / fraction)} left`
        : '';
    const status = `${Math.floor(100 * fraction)}%${left}`;
    if (this.stream.isTTY) {
      if (now - this.drawn < 100) return;
      const full = Math.round(BAR_CELLS * fraction);
      const line = `${this.label} [${'#'.repeat(full)}${'-'.repeat(BAR_CELLS - full)}] ${status}`;
      // A line that wraps cannot be redrawn.
      this.stream.write(`\r${line.slice(1 - (this.stream.columns || 80))}\x1b[K`);
      [this.drawn, this.visible] = [now, true];
    } else if (Math.floor(10 * fraction) > this.tenths) {
      this.tenths = Math.floor(10 * fraction);
      this.stream.write(`${this.label}: ${status}\n`);
    }
  };

  /** Takes the bar off the screen, so that a message can follow. */
  readonly clear = (): void => {
    if (this.visible) this.stream.write('\r\x1b[K');
    this.visible = false;
  };
}

export async function withProgress<T>(
  label: string,
  work: (onProgress: (fraction: number) => void) => Promise<T>,
): Promise<T> {
  const bar = new ProgressBar(label);
  try {
    return await work(bar.update);
  } finally {
    bar.clear();
  }
}

import { execFileSync, spawnSync } from 'node:child_process';

export const hasFfprobe = !spawnSync('ffprobe', ['-version']).error;

/** What ffprobe finds by decoding a whole film. */
export function probe(path) {
  const entries = 'stream=codec_name,width,height,r_frame_rate,nb_read_frames';
  const args = ['-v', 'error', '-count_frames', '-show_entries', entries, '-of', 'json', path];
  return JSON.parse(execFileSync('ffprobe', args, { encoding: 'utf8' })).streams[0];
}

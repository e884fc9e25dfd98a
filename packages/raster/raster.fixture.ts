import { afterAll } from 'vitest';
import { ScratchFolder } from '../../data-tools/files/scratch-folder.ts';
import { SourceFiles } from '../../data-tools/files/source-files.ts';
import { temporaryFolder } from '../../data-tools/tools.fixture.ts';
import { selectBands } from './planning/kinds.ts';
import { planMosaic } from './planning/plan.ts';
import { BlockCache } from './sampling/block-cache.ts';

export { gdal, hasGdal, writeMap } from '../../data-tools/tools.fixture.ts';

/** A temporary folder, and ways to read the rasters in it. */
export function rasterFolder() {
  const path = temporaryFolder();
  const scratch = new ScratchFolder(path('unused'));
  afterAll(scratch.remove);
  const withFiles = (work) => {
    const files = new SourceFiles(scratch);
    return work(files).finally(() => files.close());
  };
  return {
    path,
    open: (name) => withFiles((files) => files.openRaster(name)),
    plan: (names, options = {}) =>
      withFiles(async (files) =>
        planMosaic(await Promise.all([names].flat().map((name) => files.openRaster(name))), options, files),
      ),
    /** Row by row: each pixel's raw channels, or null where it is clear. */
    pixels: (name, options = {}) =>
      withFiles(async (files) => {
        const selection = selectBands(await files.openRaster(name), options);
        const { width, height, blockWidth, blockHeight } = selection.raster.levels[0].grid;
        const channels = selection.raster.palette ? 3 : selection.bands.length;
        const cache = new BlockCache(files, 1 << 24);
        const pixels = [];
        for (let y = 0; y < height; y++) {
          for (let x = 0; x < width; x++) {
            const { samples, alpha } = await cache.get(
              selection,
              0,
              Math.floor(x / blockWidth),
              Math.floor(y / blockHeight),
            );
            const at = (y % blockHeight) * blockWidth + (x % blockWidth);
            pixels.push(alpha?.[at] === 0 ? null : [...samples.subarray(at * channels, (at + 1) * channels)]);
          }
        }
        return pixels;
      }),
  };
}

import type { Block, Grid, PixelFiles } from '../raster.ts';
import { readRadianceBlock } from './radiance.ts';
import { readRawBlock } from './raw-grid.ts';
import { readTiffBlock } from './tiff-blocks.ts';

export function readBlock(files: PixelFiles, grid: Grid, column: number, row: number, bands: number[]): Promise<Block> {
  const source = files.open(grid.file);
  if (grid.storage === 'raw') return readRawBlock(source, grid, column, row, bands);
  if (grid.storage === 'radiance') return readRadianceBlock(source, grid, row, bands);
  return readTiffBlock(source, grid, column, row, bands, files.codecs);
}

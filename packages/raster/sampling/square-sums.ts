/** Gives the sum of the values within `reach` of any place, in constant time. The grid's edges clip the square. */
export function squareSums(values: ArrayLike<number>, width: number): (x: number, y: number, reach: number) => number {
  const height = values.length / width;
  const stride = width + 1;
  const sums = new Float64Array(stride * (height + 1));
  for (let y = 0; y < height; y++) {
    for (let x = 0, inRow = 0, at = (y + 1) * stride + 1; x < width; x++, at++) {
      inRow += values[y * width + x];
      sums[at] = sums[at - stride] + inRow;
    }
  }
  return (x, y, reach) => {
    const left = Math.max(0, x - reach);
    const right = Math.min(width, x + reach + 1);
    const top = Math.max(0, y - reach) * stride;
    const bottom = Math.min(height, y + reach + 1) * stride;
    return sums[bottom + right] - sums[bottom + left] - sums[top + right] + sums[top + left];
  };
}

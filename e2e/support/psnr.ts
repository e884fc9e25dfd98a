import sharp from 'sharp';

/** The peak signal-to-noise ratio of two pictures in decibels, after averaging each over square blocks. */
export async function psnr(first, second, block = 1) {
  const [a, b] = await Promise.all(
    [first, second].map((png) => sharp(png).removeAlpha().raw().toBuffer({ resolveWithObject: true })),
  );
  const { width, height } = a.info;
  if (width !== b.info.width || height !== b.info.height) throw new Error('The pictures differ in size.');
  const differences = new Float64Array((3 * width * height) / block ** 2);
  a.data.forEach((value, i) => {
    const pixel = Math.floor(i / 3);
    const cell = Math.floor(pixel / width / block) * (width / block) + Math.floor((pixel % width) / block);
    differences[3 * cell + (i % 3)] += (value - b.data[i]) / block ** 2;
  });
  return 10 * Math.log10(255 ** 2 / (differences.reduce((sum, value) => sum + value ** 2, 0) / differences.length));
}

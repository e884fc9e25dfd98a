declare module 'lerc' {
  const lerc: {
    decode(
      blob: ArrayBuffer,
      options: { returnPixelInterleavedDims: boolean },
    ): { pixels: import('../raster.ts').PixelArray[]; mask?: Uint8Array | null; dimCount: number };
  };
  export default lerc;
}

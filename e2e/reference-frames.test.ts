import { describe, expect, test } from 'vitest';
import { savePicture, useBrowser } from './support/browser.ts';
import { backends } from './support/chromium.ts';
import { psnr } from './support/psnr.ts';
import { hasShared, shared, sharedJson } from './support/shared.ts';

const reference = hasShared ? sharedJson('reference/frames/frames.json') : { frames: [] };

describe.skipIf(!hasShared).each(backends)("the original library's frames, on %s", (backend) => {
  const context = useBrowser(backend);

  test('the browser has that back end', async () => {
    const name = await context.page.evaluate(() => {
      const gl = createRig().renderer.getContext();
      return gl.getParameter(gl.getExtension('WEBGL_debug_renderer_info').UNMASKED_RENDERER_WEBGL);
    });
    // Where there is a GPU, EGL gives that instead of llvmpipe.
    expect(/swiftshader/i.test(name), name).toBe(backend === 'swiftshader');
  });

  test.for(reference.frames)('$name matches at 40 dB', async (frame, { annotate }) => {
    const { png, errors } = await context.page.evaluate(
      async ({ size, frame: { steps, t, zoom, P, M, channel } }) => {
        const rig = createRig({ size });
        const { system } = rig;
        await system.load('/shared/reference/scm/scenes.xml');
        for (const step of steps) system.appendQueue(new scm.ScmStep(step));
        system.setSceneBlend(t);
        if (zoom) system.getSphere().setZoom(...zoom);
        await system.settle(P, M, channel);
        system.renderSphere(P, M, channel);
        return { png: rig.png(), errors: rig.errors };
      },
      { size: [reference.width, reference.height], frame },
    );
    const decibels = await psnr(
      savePicture(`${frame.name}-${backend}`, png),
      shared(`reference/frames/${frame.name}.png`),
      4,
    );
    await annotate(`${decibels.toFixed(1)} dB`);
    expect(errors).toEqual([]);
    expect(decibels).toBeGreaterThanOrEqual(40);
  });
});

import {
  ConstantAlphaFactor,
  CustomBlending,
  OneMinusConstantAlphaFactor,
  type WebGLRenderer,
  WebGLRenderTarget,
} from 'three';
import { ScreenQuad } from './screen-quad.ts';

const FRAGMENT_SHADER = /* glsl */ `
uniform sampler2D picture;
in vec2 vUv;
void main() { gl_FragColor = texture(picture, vUv); }`;

/** Draws a second picture off screen, and mixes it into the one that the renderer holds. */
export class CrossFade {
  private readonly target: WebGLRenderTarget;
  private readonly quad: ScreenQuad;

  constructor(private readonly renderer: WebGLRenderer) {
    const samples = renderer.getContext().getContextAttributes()?.antialias ? 4 : 0;
    this.target = new WebGLRenderTarget(1, 1, { samples, resolveDepthBuffer: false });
    this.quad = new ScreenQuad({
      fragmentShader: FRAGMENT_SHADER,
      uniforms: { picture: { value: this.target.texture } },
      blending: CustomBlending,
      blendSrc: ConstantAlphaFactor,
      blendDst: OneMinusConstantAlphaFactor,
    });
  }

  mixIn(share: number, width: number, height: number, draw: () => void): void {
    const { renderer, target, quad } = this;
    const output = renderer.getRenderTarget();
    const face = renderer.getActiveCubeFace();
    const level = renderer.getActiveMipmapLevel();
    target.setSize(width, height);
    renderer.setRenderTarget(target);
    draw();
    renderer.setRenderTarget(output, face, level);
    quad.material.blendAlpha = share;
    quad.draw(renderer);
  }

  dispose(): void {
    this.target.dispose();
    this.quad.dispose();
  }
}

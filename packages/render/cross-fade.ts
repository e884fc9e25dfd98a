import {
  ConstantAlphaFactor,
  CustomBlending,
  OneMinusConstantAlphaFactor,
  type WebGLRenderer,
  WebGLRenderTarget,
} from 'three';
import { drawOffscreen, matchOutput } from './offscreen.ts';
import { ScreenQuad } from './screen-quad.ts';

const FRAGMENT_SHADER = /* glsl */ `
uniform sampler2D picture;
in vec2 vUv;
void main() { gl_FragColor = texture(picture, vUv); }`;

/** Draws a second picture off screen, and mixes it into the one that the renderer holds. */
export class CrossFade {
  protected readonly quad: ScreenQuad;

  constructor(
    fragmentShader = FRAGMENT_SHADER,
    protected readonly target = new WebGLRenderTarget(1, 1, { resolveDepthBuffer: false }),
  ) {
    this.quad = new ScreenQuad({
      fragmentShader,
      uniforms: { picture: { value: target.texture } },
      blending: CustomBlending,
      blendSrc: ConstantAlphaFactor,
      blendDst: OneMinusConstantAlphaFactor,
    });
  }

  mixIn(renderer: WebGLRenderer, share: number, size: { x: number; y: number }, draw: () => void): void {
    matchOutput(renderer, this.target, size.x, size.y);
    drawOffscreen(renderer, this.target, draw);
    this.quad.material.blendAlpha = share;
    this.quad.draw(renderer);
  }

  dispose(): void {
    this.target.dispose();
    this.quad.dispose();
  }
}

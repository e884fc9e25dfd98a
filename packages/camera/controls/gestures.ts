import { Vector2 } from 'three';
import type { ScreenPoint } from './camera-rig.ts';

/** What the hand is doing. Times are the events' own, in milliseconds, and angles are radians. */
export interface GestureListener {
  isEnabled(): boolean;
  /** A gesture begins, or changes its number of fingers. */
  grab(point: ScreenPoint, time: number): void;
  drag(point: ScreenPoint, time: number): void;
  orbit(turn: number, tilt: number): void;
  pinch(point: ScreenPoint, factor: number, turn: number): void;
  /** Without a time, the gesture was cancelled and throws nothing. */
  release(time?: number): void;
  wheel(point: ScreenPoint, factor: number): void;
}

const CENTRE = { x: 0, y: 0 };
/** How far two fingers move before it is clear whether they pinch or tilt. */
const SLOP_PIXELS = 8;
const ZOOM_PER_PIXEL = 0.003;
/** For a wheel that counts in pixels, lines or pages. */
const WHEEL_PIXELS = [1, 33, 400];

/** Reads mouse, pen and touch input on an element. */
export class Gestures {
  private readonly pointers = new Map<number, { start: Vector2; at: Vector2 }>();
  private kind: 'drag' | 'orbit' | 'undecided' | 'pinch' | 'tilt' = 'drag';
  private readonly span = new Vector2();
  private readonly listening = new AbortController();
  private readonly touchAction: string;

  constructor(
    private readonly element: HTMLElement,
    private readonly listener: GestureListener,
  ) {
    const on = <K extends keyof HTMLElementEventMap>(type: K, handle: (event: HTMLElementEventMap[K]) => void) =>
      element.addEventListener(type, handle, { signal: this.listening.signal, passive: false });
    on('pointerdown', (event) => listener.isEnabled() && this.down(event));
    on('pointermove', (event) => listener.isEnabled() && this.move(event));
    for (const type of ['pointerup', 'pointercancel', 'lostpointercapture'] as const)
      on(type, (event) => this.up(event));
    on('contextmenu', (event) => listener.isEnabled() && event.preventDefault());
    on('dblclick', (event) => listener.isEnabled() && listener.wheel(this.toScreen(this.placeOf(event)), 0.4));
    on('wheel', (event) => listener.isEnabled() && this.wheel(event));
    this.touchAction = element.style.touchAction;
    element.style.touchAction = 'none';
  }

  dispose(): void {
    this.listening.abort();
    this.element.style.touchAction = this.touchAction;
  }

  private down(event: PointerEvent): void {
    if (this.pointers.size === 2 || event.button > 2) return;
    // A script's event has no pointer to capture.
    if (event.isTrusted) this.element.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, { start: new Vector2(), at: this.placeOf(event) });
    this.begin(event);
  }

  private up(event: PointerEvent): void {
    if (!this.pointers.delete(event.pointerId)) return;
    if (this.pointers.size) this.begin(event);
    else this.listener.release(event.type === 'pointerup' ? event.timeStamp : undefined);
  }

  private begin(event: PointerEvent): void {
    const [first, second] = [...this.pointers.values()];
    for (const { start, at } of this.pointers.values()) start.copy(at);
    const orbits = event.button > 0 || event.ctrlKey || event.shiftKey || event.metaKey;
    this.kind = second ? 'undecided' : orbits ? 'orbit' : 'drag';
    if (second) this.span.subVectors(second.at, first.at);
    const middle = first.at.clone().lerp((second ?? first).at, 0.5);
    this.listener.grab(this.kind === 'orbit' ? CENTRE : this.toScreen(middle), event.timeStamp);
  }

  private move(event: PointerEvent): void {
    const pointer = this.pointers.get(event.pointerId);
    if (!pointer) return;
    const { listener } = this;
    const at = this.placeOf(event);
    const angles = at
      .clone()
      .sub(pointer.at)
      .multiplyScalar(Math.PI / (this.element.clientHeight || 1));
    pointer.at = at;
    if (this.kind === 'undecided') this.decide(event.timeStamp);
    if (this.kind === 'drag') listener.drag(this.toScreen(at), event.timeStamp);
    else if (this.kind === 'orbit') listener.orbit(angles.x, -angles.y);
    else if (this.kind === 'tilt') listener.orbit(0, -angles.y / 2);
    else if (this.kind === 'pinch') this.pinch();
  }

  /** Two fingers side by side that slide up or down together tilt. Anything else pinches. */
  private decide(time: number): void {
    const [a, b] = [...this.pointers.values()].map(({ start, at }) => at.clone().sub(start));
    const lengths = [a.length(), b.length()];
    if (Math.min(...lengths) < SLOP_PIXELS && Math.max(...lengths) < 4 * SLOP_PIXELS) return;
    const isUpright = ({ x, y }: Vector2) => Math.abs(y) > 2 * Math.abs(x);
    this.kind = a.y * b.y > 0 && isUpright(a) && isUpright(b) && !isUpright(this.span) ? 'tilt' : 'pinch';
    if (this.kind === 'tilt') this.listener.grab(CENTRE, time);
  }

  private pinch(): void {
    const [first, second] = [...this.pointers.values()];
    const span = second.at.clone().sub(first.at);
    if (span.length() >= 1 && this.span.length() >= 1) {
      const turn = Math.atan2(span.cross(this.span), span.dot(this.span));
      this.listener.pinch(
        this.toScreen(first.at.clone().lerp(second.at, 0.5)),
        this.span.length() / span.length(),
        turn,
      );
    }
    this.span.copy(span);
  }

  private wheel(event: WheelEvent): void {
    event.preventDefault();
    // A pinch on a trackpad arrives as small wheel steps with the control key.
    const boost = event.ctrlKey && Math.abs(event.deltaY) < 50 ? 4 : 1;
    const amount = event.deltaY * WHEEL_PIXELS[event.deltaMode] * boost * ZOOM_PER_PIXEL;
    if (!amount || this.pointers.size) return;
    this.listener.wheel(this.toScreen(this.placeOf(event)), Math.exp(Math.max(-2, Math.min(2, amount))));
  }

  private placeOf({ clientX, clientY }: MouseEvent): Vector2 {
    return new Vector2(clientX, clientY);
  }

  private toScreen({ x, y }: Vector2): ScreenPoint {
    const { left, top, width, height } = this.element.getBoundingClientRect();
    return { x: (2 * (x - left)) / (width || 1) - 1, y: 1 - (2 * (y - top)) / (height || 1) };
  }
}

/** Turns plain properties into accessors that call `changed` when they are given a new value. */
export function watch<T extends object>(target: T, keys: (keyof T)[], changed: () => void): void {
  for (const key of keys) {
    let value = target[key];
    Object.defineProperty(target, key, {
      enumerable: true,
      get: () => value,
      set(next) {
        if (next === value) return;
        value = next;
        changed();
      },
    });
  }
}

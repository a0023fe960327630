/** A kernel on rows of tiles. A task takes `run` neighbouring tiles. With one tap, it is a direct product. */
interface StripKernel {
  tile: number;
  taps: number;
  run: number;
}

/** The `width` outputs of every row from `first` on. */
export interface Strip extends StripKernel {
  first: number;
  width: number;
}

/** The kernels with at least two outputs to a tile, the fastest first. */
export function stateCounts(taps: number): number[] {
  return [16, 8, 4].filter((states) => states > taps);
}

/** Taking two tiles at once pays where they overlap in at least 7/16 of their inputs. */
export function reusePays(states: number, taps: number): boolean {
  return 16 * (taps - 1) >= 7 * states;
}

/** The chosen kernel, then ever narrower ones, down to the direct product. */
export function kernelsFrom(
  states: number,
  taps: number,
  reuse: boolean,
  pairsAllowed = true,
): StripKernel[] {
  const winograd = stateCounts(taps)
    .filter((count) => count <= states)
    .flatMap((count) => {
      const paired = count === states ? reuse : pairsAllowed && reusePays(count, taps);
      return (paired ? [2, 1] : [1]).map((run) => ({ tile: count - taps + 1, taps, run }));
    });
  return [...winograd, { tile: 1, taps: 1, run: 1 }];
}

/** Each kernel in turn takes as much of what is left as its width divides. */
export function planStrips(outputWidth: number, kernels: StripKernel[]): Strip[] {
  const strips: Strip[] = [];
  let first = 0;
  for (const kernel of kernels) {
    const left = outputWidth - first;
    const width = left - (left % (kernel.tile * kernel.run));
    if (width > 0) strips.push({ ...kernel, first, width });
    first += width;
  }
  return strips;
}

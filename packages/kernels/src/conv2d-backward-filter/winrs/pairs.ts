/** F(tile, taps): `taps` neighbouring gradients are a filter, and give `tile` neighbouring weights' sums. */
interface UnitKernel {
  tile: number;
  taps: number;
}

export const statesOf = ({ tile, taps }: UnitKernel): number => tile + taps - 1;

/** How many times fewer products than a direct sum. */
export const savingOf = (kernel: UnitKernel): number => (kernel.tile * kernel.taps) / statesOf(kernel);

const withStates = (states: number, tiles: number[]) =>
  tiles.map((tile) => ({ tile, taps: states - tile + 1 }));

export const unitKernels: UnitKernel[] = [
  { tile: 1, taps: 1 },
  ...withStates(4, [2, 3]),
  ...withStates(8, [3, 4, 5, 6, 7]),
  ...withStates(16, [5, 6, 7, 8, 9]),
];

/** A kernel, and the `width` columns of the gradient from `first` on that it takes. */
export interface Share extends UnitKernel {
  first: number;
  width: number;
}

/**
 * One or two kernels of up to `mostStates` whose units fill a row exactly, with the fewest products. The faster
 * comes first. Products stand in for measured speed: the search tries each limit on the states.
 */
export function choosePair(filterWidth: number, outputWidth: number, mostStates: number): Share[] {
  const kernels = unitKernels
    .filter((kernel) => filterWidth % kernel.tile === 0 && statesOf(kernel) <= mostStates)
    .sort((a, b) => savingOf(b) - savingOf(a));
  const pairs = kernels.flatMap((bulk, index) =>
    kernels.slice(index).flatMap((edge) => {
      let width = outputWidth - (outputWidth % bulk.taps);
      while (
        width > 0 &&
        (outputWidth - width) % edge.taps !== 0 &&
        outputWidth - width < bulk.taps * edge.taps
      ) {
        width -= bulk.taps;
      }
      if (width === 0 || (outputWidth - width) % edge.taps !== 0) return [];
      const shares = [
        { ...bulk, first: 0, width },
        { ...edge, first: width, width: outputWidth - width },
      ];
      return [shares.filter((share) => share.width > 0)];
    }),
  );
  const products = (shares: Share[]) => shares.reduce((sum, share) => sum + share.width / savingOf(share), 0);
  return pairs.reduce((best, pair) => (products(pair) < products(best) - 1e-9 ? pair : best));
}
